tool_includes = include_directories('.')

# Each part adds its files to cli_sources or its library to cli_deps, and `x` to cli_commands for each `x_command`.
cli_sources = []
cli_commands = []
cli_deps = [store_dep, zmq_dep]
foreach part : ['replay', 'cli', 'cli/inputs', 'cli/planning', 'cli/replaying', 'cli/study', 'cli/dispatching',
                'console', 'realtime', 'cli/data', 'cli/solving']
  subdir(part)
endforeach

command_list = ''
foreach name : cli_commands
  command_list += 'X(@0@_command) '.format(name)
endforeach
configure_file(output: 'command_list.h', configuration: {'FOR_EACH_COMMAND(X)': command_list})

layover_exe = executable('layover', cli_sources,
  include_directories: tool_includes, dependencies: cli_deps, install: true,
  install_rpath: '$ORIGIN/..' / get_option('libdir'))

subdir('benchmarks')
