unit_tests += [
  ['flow', files('test_flow.c'), layover_dep],
  ['dynamic', files('test_dynamic.c', 'enumerate.c', 'random_day.c'), layover_dep],
  ['dynamic_bound', files('test_bound.c', 'enumerate.c', 'random_day.c'), layover_dep],
]
