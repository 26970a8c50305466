# Each program_NAME.c or program_NAME.cpp here becomes an executable, which a benchmark finds with bench.program(NAME).
# Those in C are always declared, so that the linter knows their flags.
if get_option('bench')
  add_languages('cpp', native: false)
endif
foreach file : run_command('ls', meson.current_source_dir(), check: true).stdout().split()
  if file.startswith('program_') and (file.endswith('.c') or get_option('bench'))
    executable(file.split('.')[0], file, build_by_default: get_option('bench'),
      include_directories: tool_includes, dependencies: [cli_deps, solver_internals_dep])
  endif
endforeach
