solver_sources += files(
  'bound.c', 'bundle.c', 'check.c', 'consensus.c', 'decisions.c', 'graph.c', 'input.c', 'links.c', 'paths.c', 'plan.c',
  'joint_flow.c', 'scenario.c', 'step.c')
