python = import('python').find_installation()

python.extension_module(
  '_native', 'native.c',
  link_with: library_lib,
  include_directories: root,
  dependencies: [python.dependency(), threads],
  # Another libmsfs in the same process must not take the place of this one's functions.
  link_args: '-Wl,--exclude-libs,ALL',
  subdir: 'msfs',
  install: true,
)

python.install_sources(
  'msfs/__init__.py', 'msfs/_build.py', 'msfs/_index.py', 'msfs/_native.pyi', 'msfs/_options.py', 'msfs/_patterns.py',
  'msfs/_stream.py', 'msfs/_task.py', 'msfs/py.typed',
  subdir: 'msfs',
  pure: false,
)
