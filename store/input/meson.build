store_sources += files(
  'ahead.c', 'batch.c', 'codec.c', 'decompress.c', 'detect.c', 'encoding.c', 'files.c', 'foreign.c', 'letters.c',
  'origin.c', 'parser.c', 'quality.c', 'reader.c', 'sniff.c', 'window.c',
)
# libbz2 has no pkg-config file in Debian.
store_deps += [dependency('libisal'), dependency('liblzma'), cc.find_library('bz2', has_headers: 'bzlib.h')]
