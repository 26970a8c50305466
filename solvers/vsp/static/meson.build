solver_sources += files(
  'answer.c', 'bound.c', 'check.c', 'dive.c', 'effort.c', 'estimate.c', 'input.c', 'instance.c', 'jobs.c', 'layer.c',
  'matrix_form.c', 'optimise.c', 'pricing.c', 'program.c', 'relaxation.c', 'schedule.c', 'search.c', 'shortfall.c',
  'slack.c', 'sweep.c', 'time_space.c', 'timetable_form.c', 'tree.c')
