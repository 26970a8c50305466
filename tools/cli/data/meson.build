cli_sources += files('export_day.c', 'export_network.c')
cli_commands += ['export_network', 'export_gtfs', 'export_tides', 'export_tods']
