format_sources += files('mdvsp.c')
problem_kinds += ['mdvsp']
