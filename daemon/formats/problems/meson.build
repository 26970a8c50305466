format_sources += files('drawing.c', 'fields.c', 'json_place.c', 'report.c', 'scanner.c', 'solve.c')

# Each folder adds its files to format_sources, and 'x' to problem_kinds for each `x_kind`.
problem_kinds = []
foreach part : ['mdvsp', 'darp', 'cvrp', 'vrptw', 'tree']
  subdir(part)
endforeach

kind_list = ''
foreach name : problem_kinds
  kind_list += 'X(@0@_kind) '.format(name)
endforeach
configure_file(output: 'kind_list.h', configuration: {'FOR_EACH_KIND(X)': kind_list + '/* end */'})
