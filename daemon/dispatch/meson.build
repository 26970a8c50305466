dispatch_lib = static_library('dispatch',
  'adopt.c', 'bus_disruptions.c', 'calendar.c', 'changes.c', 'day.c', 'events.c', 'exchange_step.c', 'explain.c',
  'figures.c', 'first_plan.c', 'forecast.c', 'history.c', 'kinship.c', 'memory.c', 'names.c', 'network.c',
  'orders.c', 'outlook.c', 'plan.c', 'policy.c', 'proposals.c', 'replan.c', 'reports.c', 'roster.c', 'rulings.c',
  'running.c', 'scenarios.c', 'sightings.c', 'snapshot.c', 'trip_disruptions.c', 'two_stage_solve.c',
  'two_stage_step.c', 'undo.c',
  include_directories: daemon_includes, dependencies: layover_dep)
dispatch_dep = declare_dependency(
  link_with: dispatch_lib, include_directories: daemon_includes, dependencies: layover_dep)
