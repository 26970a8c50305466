replay_dep = declare_dependency(
  link_with: static_library('replay', 'drive.c', 'journal.c', 'simulate.c',
    include_directories: tool_includes, dependencies: store_dep),
  include_directories: tool_includes, dependencies: store_dep)
cli_deps += replay_dep
