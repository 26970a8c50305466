cli_sources += files('blocks.c', 'budget.c', 'plan.c', 'summary.c')
cli_commands += ['plan']
