unit_tests += [
  ['cvrp', files('test_cvrp.c'), solver_internals_dep],
  ['vrptw', files('test_vrptw.c'), solver_internals_dep],
  ['vrptw_pricing', files('test_pricing.c'), solver_internals_dep],
]
