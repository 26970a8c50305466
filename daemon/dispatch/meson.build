dispatch_lib = static_library('dispatch',
  'calendar.c', 'history.c', 'memory.c', 'names.c', 'network.c', 'policy.c',
  include_directories: daemon_includes, dependencies: layover_dep)
dispatch_dep = declare_dependency(
  link_with: dispatch_lib, include_directories: daemon_includes, dependencies: layover_dep)
