solver_sources += files('check.c', 'input.c', 'price.c', 'restore.c', 'search.c', 'solve.c', 'standby.c')
