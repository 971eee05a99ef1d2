library_lib = static_library(
  'library', 'build.c', 'index.c', 'occurrences.c', 'private.c', 'query.c', 'search.c',
  dependencies: store,
  pic: true,
)
if get_option('python')
  subdir_done()
endif

libmsfs = shared_library('msfs', link_whole: library_lib, dependencies: store, version: '0.2.0', soversion: 0, install: true)

# An archive shows its members' hidden symbols to the program that links it, and names such as buffer_free would clash.
# So the archive holds one object, linked here from what the library needs, in which they are made local.
merged = custom_target(
  'merged.o',
  input: [library_lib, store_lib, core_lib],
  output: 'merged.o',
  command: [
    cc.cmd_array(), '-r', '-nostdlib', cc.get_supported_link_arguments('-flinker-output=nolto-rel'),
    get_option('b_lto') ? '-flto' : [], '-o', '@OUTPUT@',
    '-Wl,--whole-archive', '@INPUT0@', '-Wl,--no-whole-archive', '@INPUT1@', '@INPUT2@',
  ],
)
sealed = custom_target(
  'msfs.o',
  input: merged,
  output: 'msfs.o',
  command: [find_program('objcopy'), '--wildcard', '--keep-global-symbol=msfs_*', '@INPUT@', '@OUTPUT@'],
)
static_library('msfs', sealed, link_language: 'c', install: true)

install_headers('msfs.h')
import('pkgconfig').generate(
  libmsfs,
  name: 'msfs',
  libraries_private: store_deps,
  description: 'Exact matching statistics and MEMs on compressed repetitive texts',
)
