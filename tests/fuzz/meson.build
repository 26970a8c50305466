# With -Dfuzz=true each target is a libFuzzer program. Otherwise it is a test that replays inputs/NAME.
foreach target : fuzz_targets
  common = {'include_directories': [test_includes, tool_includes], 'dependencies': [formats_dep, target[2]]}
  if get_option('fuzz')
    executable('fuzz_' + target[0], target[1], link_args: '-fsanitize=fuzzer', kwargs: common)
  else
    test('fuzz_' + target[0], executable('fuzz_' + target[0], target[1], 'replay.c', kwargs: common),
      args: meson.current_source_dir() / 'inputs' / target[0], timeout: 300)
  endif
endforeach
