format_sources += files(
  'archive.c', 'blocks.c', 'calls.c', 'csv_network.c', 'csv_reader.c', 'csv_writer.c', 'day.c', 'deadheads.c',
  'depots.c', 'export_gtfs.c', 'export_network.c', 'export_operations.c', 'export_tables.c', 'gtfs.c',
  'history_file.c', 'lines.c', 'rules.c', 'services.c', 'settings.c', 'settings_keys.c', 'settings_secrets.c',
  'settings_values.c', 'source.c', 'suggest.c', 'terminals.c', 'text.c', 'times.c', 'timezone.c', 'yaml_tree.c')
