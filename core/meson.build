core_sources = files('alphabet.c', 'buffer.c', 'error.c', 'mems.c', 'sections.c', 'succinct/packed.c')
core_deps = [threads, libm]

subdir('construct')
subdir('attractor')

core_lib = static_library('core', core_sources, include_directories: root, dependencies: core_deps, pic: true)
core = declare_dependency(link_with: core_lib, include_directories: root, dependencies: core_deps)
