proto_sources = custom_target('gtfs_realtime',
  input: meson.project_source_root() / 'schema/gtfs_realtime.proto',
  output: ['gtfs_realtime.pb-c.c', 'gtfs_realtime.pb-c.h'],
  command: [find_program('protoc-c'), '--proto_path', meson.project_source_root() / 'schema', '--c_out=@OUTDIR@',
            '@INPUT@'])
realtime_deps = [formats_dep, dependency('libprotobuf-c'), dependency('zlib')]
realtime_dep = declare_dependency(
  link_with: static_library('realtime', proto_sources, 'decode.c', 'prediction.c', 'publish.c', 'tracker.c',
    include_directories: tool_includes, dependencies: realtime_deps),
  sources: proto_sources[1], dependencies: realtime_deps)

cli_sources += files('command.c', 'fetch.c', 'relay.c')
cli_deps += [realtime_dep, dependency('libcurl')]
cli_commands += ['realtime']
