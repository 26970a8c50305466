solver_sources += files('check.c', 'explain.c', 'input.c', 'insertion.c', 'plan.c', 'result.c', 'ruin.c', 'search.c',
  'solve.c', 'tester.c')
