public_includes = include_directories('include')
solver_includes = [public_includes, include_directories('.')]

# Private helpers. The programs link their own copy, since the shared library exports none of them.
base_lib = static_library('base',
  'base/arena.c', 'base/error.c', 'base/meter.c', 'base/parallel.c',
  include_directories: solver_includes, dependencies: threads_dep, gnu_symbol_visibility: 'hidden')

solver_sources = files('base/version.c', 'vsp/timetable.c')
foreach part : ['flow', 'lp', 'vsp/static', 'vsp/dynamic', 'vsp/exchange', 'darp', 'cvrp', 'vrptw', 'tree']
  subdir(part)
endforeach

solver_deps = [math_dep, threads_dep, clp_dep]
solvers_lib = static_library('solvers', solver_sources,
  include_directories: solver_includes, dependencies: solver_deps, link_with: base_lib,
  gnu_symbol_visibility: 'hidden')
liblayover = shared_library('layover',
  link_whole: solvers_lib, dependencies: solver_deps, version: meson.project_version(), soversion: 0, install: true)

layover_dep = declare_dependency(
  link_with: [liblayover, base_lib], include_directories: solver_includes, dependencies: [math_dep, threads_dep])
# For tests and benchmarks that reach behind the public headers.
solver_internals_dep = declare_dependency(
  link_with: solvers_lib, include_directories: solver_includes, dependencies: solver_deps)

install_subdir('include/layover', install_dir: get_option('includedir'))
import('pkgconfig').generate(
  name: 'layover', description: 'Vehicle scheduling and routing solvers', libraries: ['-L${libdir}', '-llayover'])
