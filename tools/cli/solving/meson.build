cli_sources += files('json_memory.c', 'solve.c')
cli_commands += ['solve']
