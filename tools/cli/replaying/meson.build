cli_sources += files('days.c', 'options.c', 'replay.c', 'results.c', 'tradeoff.c')
cli_commands += ['replay', 'tradeoff']
