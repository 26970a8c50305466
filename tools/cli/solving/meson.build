cli_sources += files('solve.c')
cli_commands += ['solve']
