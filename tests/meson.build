cmocka_dep = dependency('cmocka')
test_includes = include_directories('.')

# Each folder adds [name, files, dependencies] to unit_tests and to fuzz_targets.
unit_tests = []
fuzz_targets = []
foreach part : ['base', 'flow', 'static', 'darp_tree', 'cvrp_vrptw', 'dispatch', 'files', 'messages', 'service',
                'console', 'realtime']
  subdir(part)
endforeach

foreach unit : unit_tests
  test(unit[0],
    executable('test_' + unit[0], unit[1],
      include_directories: [test_includes, tool_includes], dependencies: [cmocka_dep, unit[2]]),
    env: {'LAYOVER_ROOT': meson.project_source_root()}, timeout: 300)
endforeach

subdir('fuzz')
