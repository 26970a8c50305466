migration_files = files('001-initial.sql')
migrations_source = custom_target('migrations',
  input: migration_files, output: 'migrations.c', command: [find_program('embed.py'), '@OUTPUT@', '@INPUT@'])
