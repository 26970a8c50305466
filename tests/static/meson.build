unit_tests += [
  ['lp', files('test_lp.c'), solver_internals_dep],
  ['mdvsp', files('test_mdvsp.c', 'cases.c'), layover_dep],
]
