counted_allocation = declare_dependency(link_args: ['-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc'])
unit_tests += [
  ['darp_route', files('test_route.c'), [solver_internals_dep, counted_allocation]],
  ['darp_fleet', files('test_fleet.c'), layover_dep],
  ['tree', files('test_tree.c'), layover_dep],
]
fuzz_targets += [['problems', files('fuzz_problems.c'), []]]
