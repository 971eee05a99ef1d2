fs_sources = []

subdir('base')
subdir('daemon')
subdir('indexes')
subdir('queries')
subdir('results')
subdir('tree')

fs_lib = static_library(
  'fs', fs_sources,
  c_args: '-DFUSE_USE_VERSION=35',
  dependencies: [store, fuse],
)
fs = declare_dependency(link_with: fs_lib, dependencies: [store, fuse])
