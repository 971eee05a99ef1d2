core_sources += files('census.c', 'run_stream.c', 'suffix_array.c', 'suffix_order.c', 'workers.c')
core_deps += [dependency('libdivsufsort'), dependency('libdivsufsort64')]
