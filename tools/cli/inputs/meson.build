cli_sources += files('inputs.c')
