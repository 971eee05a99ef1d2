fs_sources = []

subdir('base')
subdir('daemon')
subdir('indexes')
subdir('queries')
subdir('results')
subdir('tree')

fs_lib = static_library(
  'fs', fs_sources,
  c_args: '-DFUSE_USE_VERSION=@0@'.format(fuse.version().version_compare('>=3.12') ? 312 : 35),
  dependencies: [store, fuse],
)
fs = declare_dependency(link_with: fs_lib, dependencies: [store, fuse])
