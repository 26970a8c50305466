foreach name : ['csv', 'settings', 'times']
  unit_tests += [[name, files('test_@0@.c'.format(name)), formats_dep]]
endforeach
fuzz_targets += [['network', files('fuzz_network.c'), []], ['settings', files('fuzz_settings.c'), []]]
