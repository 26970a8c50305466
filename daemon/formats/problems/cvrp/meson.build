format_sources += files('cvrp.c', 'cvrp_json.c', 'places.c', 'routing.c', 'vrplib.c')
problem_kinds += ['cvrp']
