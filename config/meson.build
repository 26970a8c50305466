# The sample goes beside the data, so that installing again never overwrites an operator's settings.
data_dir = get_option('datadir') / 'layover'
install_data('layover.yaml', install_dir: data_dir)
install_subdir('demo', install_dir: data_dir, exclude_files: ['generate.py'], exclude_directories: ['__pycache__'])
install_data('../tools/demo_day.py', rename: 'layover-demo', install_dir: get_option('bindir'),
  install_mode: 'rwxr-xr-x')
