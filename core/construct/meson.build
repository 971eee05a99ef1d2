core_sources += files('lz77.c', 'measures.c', 'suffix_order.c')
subdir('pfp')
subdir('runs')
subdir('sort')
core_deps += [dependency('libdivsufsort'), dependency('libdivsufsort64')]
