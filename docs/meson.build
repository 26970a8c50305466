manuals = find_program('../tools/manuals.py')
man_dir = get_option('mandir')

custom_target('layover.1', output: 'layover.1', command: [manuals, 'commands', layover_exe], capture: true,
  install: true, install_dir: man_dir / 'man1')
custom_target('completion', output: 'layover', command: [manuals, 'completion', layover_exe], capture: true,
  install: true, install_dir: get_option('datadir') / 'bash-completion/completions')

foreach page : [
  ['layover-messages', '7', 'the JSON messages of layoverd', 'messages.md', []],
  ['layover.yaml', '5', 'the settings of layoverd and layover', 'settings.md', []],
  ['layoverd', '8', 'keep re-deciding which bus runs which trip', 'daemon.md', layoverd_exe],
]
  name = page[0] + '.' + page[1]
  custom_target(name, input: page[3], output: name, command: [manuals, 'page', name, page[2], '@INPUT@', page[4]],
    capture: true, install: true, install_dir: man_dir / ('man' + page[1]))
endforeach

doc_dir = get_option('datadir') / 'doc/layover'
install_subdir('.', install_dir: doc_dir / 'docs', strip_directory: true, exclude_files: ['meson.build'])
install_data('../schema/messages.json', install_dir: doc_dir / 'schema')
