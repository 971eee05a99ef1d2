project(
  'msfs', 'c',
  version: '0.2.0',
  license: 'MIT',
  meson_version: '>=0.61',
  default_options: ['c_std=gnu11', 'buildtype=release', 'warning_level=2'],
)

cc = meson.get_compiler('c')
if host_machine.endian() != 'little' or cc.sizeof('void *') != 8
  error('msfs uses its index files as they lie on disk, which needs a 64-bit little-endian processor')
endif

add_project_arguments(
  '-D_GNU_SOURCE', '-DMSFS_VERSION="@0@"'.format(meson.project_version()),
  '-Wshadow', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wvla', '-fvisibility=hidden',
  language: 'c',
)

root = include_directories('.')
threads = dependency('threads')
libm = cc.find_library('m')
xxhash = dependency('libxxhash')
zstd = dependency('libzstd')
jansson = dependency('jansson')
fuse = dependency('fuse3', required: get_option('fuse'))
cmocka = dependency('cmocka', required: get_option('tests'))

subdir('core')
subdir('store')
if get_option('python')
  subdir('tools/python')
  subdir_done()
endif
if fuse.found()
  subdir('fs')
endif
subdir('tools')
subdir('docs')
if cmocka.found()
  subdir('tests')
endif
