solver_sources += files('basis.c', 'check.c', 'network.c', 'simplex.c')
