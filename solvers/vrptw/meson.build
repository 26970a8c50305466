solver_sources += files(
  'bounds.c', 'check.c', 'problem.c', 'solve.c',
  'dual/centres.c', 'dual/grouping.c', 'dual/heuristic.c', 'dual/master.c', 'dual/pricing.c', 'dual/ranks.c',
  'dual/route_sets.c',
  # The CVRP solver uses this search too.
  'search/anneal.c', 'search/instance.c', 'search/parts.c', 'search/pool.c', 'search/recombine.c', 'search/recreate.c',
  'search/restarts.c', 'search/ruin.c', 'search/search.c', 'search/stint.c', 'search/tours.c')
