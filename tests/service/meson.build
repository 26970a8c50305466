unit_tests += [['store', files('test_store.c'), store_dep]]

# It runs before a sanitizer has started, so it must not be built with one.
shared_module('faults', 'faults.c',
  dependencies: layover_dep.partial_dependency(includes: true), override_options: ['b_sanitize=none'])
