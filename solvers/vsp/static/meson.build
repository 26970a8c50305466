solver_sources += files(
  'answer.c', 'check.c', 'effort.c', 'input.c', 'instance.c', 'jobs.c', 'layer.c', 'matrix_form.c', 'schedule.c',
  'search.c', 'shortfall.c', 'slack.c', 'time_space.c', 'timetable_form.c')
