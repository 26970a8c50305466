solver_sources += files('check.c', 'input.c', 'price.c', 'search.c', 'solve.c', 'standby.c')
