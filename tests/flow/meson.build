unit_tests += [['flow', files('test_flow.c'), layover_dep]]
