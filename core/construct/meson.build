core_sources += files('lz77.c', 'measures.c', 'run_stream.c', 'suffix_array.c', 'suffix_order.c')
subdir('pfp')
core_deps += [dependency('libdivsufsort'), dependency('libdivsufsort64')]
