subdir('msfs')
subdir('workflow')

prefix = get_option('prefix')
datadir = get_option('datadir')

install_data('completion/msfs.bash', rename: 'msfs', install_dir: datadir / 'bash-completion/completions')
install_data('completion/msfs.zsh', rename: '_msfs', install_dir: datadir / 'zsh/site-functions')

if fuse.found()
  configure_file(
    input: 'msfs.service.in',
    output: 'msfs.service',
    configuration: {'bindir': prefix / get_option('bindir')},
    # systemd looks in both below /usr, but only in share/ below ~/.local.
    install_dir: (prefix == '/usr' ? 'lib' : datadir) / 'systemd/user',
  )
endif
