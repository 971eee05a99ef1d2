core_sources = files('pieces.c', 'search.c')
core_deps = [threads, libm]

subdir('attractor')
subdir('base')
subdir('construct')
subdir('engines')
subdir('occurrences')
subdir('sbwt')
subdir('succinct')
subdir('suffixient')
subdir('text')

core_lib = static_library('core', core_sources, include_directories: root, dependencies: core_deps, pic: true)
core = declare_dependency(link_with: core_lib, include_directories: root, dependencies: core_deps)
