format_sources += files(
  'grammar.c', 'key_file.c', 'members.c', 'records.c', 'reply.c', 'request.c', 'shapes.c', 'stream.c', 'views.c',
  'what_if.c', 'writer.c')
