timetable_dep = declare_dependency(compile_args: '-DTIMETABLE="@0@"'.format(meson.current_source_dir() / 'feed'))
fuzz_targets += [['realtime', files('fuzz_realtime.c'), [realtime_dep, timetable_dep]]]
