install_data(
  'Snakefile', 'config.yaml', 'plan.py', 'split.py', 'steps.py',
  install_dir: get_option('datadir') / 'msfs' / 'workflow',
)
