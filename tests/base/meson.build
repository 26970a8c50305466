unit_tests += [['base', files('test_base.c'), dispatch_dep]]
