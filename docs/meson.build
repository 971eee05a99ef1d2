scdoc = find_program('scdoc', required: false, native: true)
if scdoc.found()
  foreach page : ['msfs.1', 'msfs-mount.1']
    custom_target(
      input: 'man' / page + '.scd',
      output: page,
      command: scdoc,
      feed: true,
      capture: true,
      install: true,
      install_dir: get_option('mandir') / 'man1',
    )
  endforeach
else
  warning('scdoc is not installed, so there will be no man pages')
endif

install_subdir(
  meson.current_source_dir(),
  strip_directory: true,
  exclude_files: 'meson.build',
  install_dir: get_option('datadir') / 'doc/msfs/docs',
)
install_data('../README.md', '../LICENSE', install_dir: get_option('datadir') / 'doc/msfs')
