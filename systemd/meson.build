unit_values = {'bindir': get_option('prefix') / get_option('bindir'), 'sandbox': import('fs').read('sandbox.conf')}
foreach unit : ['layoverd', 'layover-console', 'layover-realtime']
  configure_file(input: unit + '.service.in', output: unit + '.service', configuration: unit_values,
    install_dir: 'lib/systemd/system')
endforeach
install_data('layover.sysusers', rename: 'layover.conf', install_dir: 'lib/sysusers.d')
