solver_sources += files(
  'bundle.c', 'check.c', 'consensus.c', 'decisions.c', 'graph.c', 'input.c', 'links.c', 'paths.c', 'plan.c', 'scenario.c', 'step.c')
