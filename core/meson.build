core_sources = files(
  'alphabet.c', 'buffer.c', 'build.c', 'cpu.c', 'engine.c', 'error.c', 'letters.c', 'mems.c', 'pieces.c', 'search.c',
  'sections.c', 'succinct/packed.c', 'text/rlz.c', 'text/rlz_match.c', 'text/rlz_parser.c', 'text/text.c',
  'suffixient/build.c', 'suffixient/compare.c', 'suffixient/lanes.c', 'suffixient/search.c', 'suffixient/set.c',
  'suffixient/stages.c', 'suffixient/suffixient.c',
)
core_deps = [threads, libm]

subdir('construct')
subdir('attractor')

core_lib = static_library('core', core_sources, include_directories: root, dependencies: core_deps, pic: true)
core = declare_dependency(link_with: core_lib, include_directories: root, dependencies: core_deps)
