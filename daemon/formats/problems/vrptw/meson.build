format_sources += files('solomon.c', 'vrptw.c', 'vrptw_json.c')
problem_kinds += ['vrptw']
