daemon_includes = include_directories('.')

subdir('dispatch')

format_sources = files('formats/policy_keys.c')
subdir('formats/files')
subdir('formats/messages')
subdir('formats/problems')
format_deps = [dispatch_dep, jansson_dep, yaml_dep, zip_dep, csv_dep]
formats_dep = declare_dependency(
  link_with: static_library('formats', format_sources, dependencies: format_deps), dependencies: format_deps)

subdir('store')
subdir('service')
