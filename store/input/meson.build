store_sources += files(
  'adopt.c', 'ahead.c', 'batch.c', 'bgzf.c', 'chunks.c', 'codec.c', 'decompress.c', 'detect.c', 'encoding.c', 'files.c',
  'forecast.c', 'foreign.c', 'letters.c', 'origin.c', 'parser.c', 'quality.c', 'quick.c', 'reader.c', 'record_batch.c',
  'sniff.c', 'window.c',
)
# libbz2 has no pkg-config file in Debian.
store_deps += [dependency('libisal'), dependency('liblzma'), cc.find_library('bz2', has_headers: 'bzlib.h')]
