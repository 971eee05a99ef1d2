store_sources += files('bgzf.c', 'codec.c', 'decompress.c', 'encoding.c', 'file_stream.c', 'read_ahead.c', 'window.c')
# libbz2 has no pkg-config file in Debian.
store_deps += [dependency('libisal'), dependency('liblzma'), cc.find_library('bz2', has_headers: 'bzlib.h')]
