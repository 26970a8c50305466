solver_sources += files(
  'check.c', 'consensus.c', 'graph.c', 'input.c', 'links.c', 'paths.c', 'plan.c', 'scenario.c', 'step.c')
