format_sources += files('csv_reader.c', 'csv_writer.c', 'lines.c', 'text.c', 'times.c', 'timezone.c')
