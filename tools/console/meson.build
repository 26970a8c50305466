web_files = files(
  'web/account.js', 'web/api.js', 'web/attention.js', 'web/board.css', 'web/board.js', 'web/chart.css', 'web/chart.js',
  'web/day.js', 'web/details.js', 'web/dom.js', 'web/effect.js', 'web/format.js', 'web/header.js', 'web/icon.svg',
  'web/index.html', 'web/orders.js', 'web/paint.js', 'web/panels.css', 'web/parts.js', 'web/past.js', 'web/report.css',
  'web/report.js', 'web/rows.js', 'web/search.js')

guard_sources = files('http/guard.c')

cli_sources += [
  guard_sources,
  files('changes.c', 'command.c', 'http/request.c', 'http/server.c', 'live.c', 'metrics.c', 'orders.c', 'past.c',
        'worker.c', 'report/plots.c', 'report/report.c', 'report/tables.c', 'report/tally.c'),
  custom_target('console_assets', input: web_files, output: 'assets.c',
    command: [find_program('embed.py'), '@OUTPUT@', '@INPUT@']),
]
cli_commands += ['console']
cli_deps += [event_dep, threads_dep]
