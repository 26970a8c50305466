format_sources += files('conflict.c', 'cordeau.c', 'fleet_answer.c', 'fleet_json.c', 'fleet_kinds.c', 'route_kind.c')
problem_kinds += ['darp_check', 'darp', 'darp_insert']
