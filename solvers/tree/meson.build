solver_sources += files('check.c', 'problem.c', 'reform.c', 'rooted.c', 'rounds.c', 'solve.c', 'tours.c')
