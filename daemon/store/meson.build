store_lib = static_library('store',
  'check.c', 'days.c', 'finish.c', 'history.c', 'journal.c', 'networks.c', 'plans.c', 'sql.c', 'store.c',
  'timetables.c', 'upkeep.c', migrations_source,
  dependencies: [formats_dep, sqlite_dep])
store_dep = declare_dependency(link_with: store_lib, dependencies: [formats_dep, sqlite_dep])
