core_sources = files(
  'alphabet.c', 'build.c', 'engine.c', 'letters.c', 'mems.c', 'pieces.c', 'search.c', 'sections.c', 'text_only.c',
)
core_deps = [threads, libm]

subdir('attractor')
subdir('base')
subdir('construct')
subdir('occurrences')
subdir('sbwt')
subdir('succinct')
subdir('suffixient')
subdir('text')

core_lib = static_library('core', core_sources, include_directories: root, dependencies: core_deps, pic: true)
core = declare_dependency(link_with: core_lib, include_directories: root, dependencies: core_deps)
