format_sources += files('mdvsp.c')
