day_fixture_dep = declare_dependency(sources: files('fixture.c'), dependencies: dispatch_dep)
foreach name : ['running', 'exchanges', 'disruptions', 'orders', 'scenarios']
  unit_tests += [['dispatch_' + name, files('test_@0@.c'.format(name)), day_fixture_dep]]
endforeach
unit_tests += [['dispatch_random_days', files('test_random_days.c', 'invariants.c'), day_fixture_dep]]
unit_tests += [['exchange_search', files('test_exchange_search.c'), layover_dep]]
