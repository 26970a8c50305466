cli_sources += files(
  'client.c', 'database.c', 'describe.c', 'imports.c', 'keys.c', 'lists.c', 'mirror.c', 'orders.c', 'send.c',
  'session.c', 'status.c', 'subscription.c', 'watch.c', 'watch_lines.c', 'watch_screen.c')
cli_commands += [
  'status', 'watch', 'trips', 'decisions', 'send',
  'delay', 'pin', 'unpin', 'swap', 'undo', 'proposals', 'accept', 'reject', 'cancel', 'restore', 'add_trip', 'retime',
  'breakdown', 'return', 'spare',
  'import_network', 'import_history', 'import_scenario', 'remove_scenario', 'backup', 'check', 'keys']
