solver_sources += files(
  'bound.c', 'check.c', 'completions.c', 'fleet.c', 'giant_tour.c', 'layer.c', 'problem.c', 'solve.c')
