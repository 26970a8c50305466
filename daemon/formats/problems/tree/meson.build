format_sources += files('tree.c')
problem_kinds += ['tree']
