cli_sources += files('bound_part.c', 'dynamic_parts.c', 'static_parts.c', 'study.c', 'tables.c')
cli_commands += ['study']
