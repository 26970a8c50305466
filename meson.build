project('layover', 'c',
  version: '0.1.0',
  meson_version: '>=1.0',
  default_options: ['c_std=gnu17', 'warning_level=2', 'werror=true', 'buildtype=release'])

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE', '-DLAYOVER_VERSION="@0@"'.format(meson.project_version()),
  '-Wshadow', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wvla',
  # Fused multiply-adds would make a seeded search differ from one processor to the next.
  '-ffp-contract=off',
  language: 'c')

math_dep = cc.find_library('m')
threads_dep = dependency('threads')
clp_dep = dependency('clp', include_type: 'system')
zmq_dep = dependency('libzmq', include_type: 'system')
sqlite_dep = dependency('sqlite3')
yaml_dep = dependency('yaml-0.1')
event_dep = dependency('libevent')
jansson_dep = dependency('jansson')
zip_dep = dependency('libzip')
csv_dep = cc.find_library('csv')
systemd_dep = dependency('libsystemd')

subdir('solvers')
subdir('schema')
subdir('daemon')
subdir('tools')
subdir('config')
subdir('systemd')
subdir('docs')
if get_option('tests')
  subdir('tests')
endif
