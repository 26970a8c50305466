cli_sources += files('export_network.c')
cli_commands += ['export_network']
