# Each program_NAME.c or program_NAME.cpp here becomes an executable, which a benchmark finds with bench.program(NAME).
add_languages('cpp', native: false)
foreach file : run_command('ls', meson.current_source_dir(), check: true).stdout().split()
  if file.startswith('program_')
    executable(file.split('.')[0], file,
      include_directories: tool_includes, dependencies: [cli_deps, solver_internals_dep])
  endif
endforeach
