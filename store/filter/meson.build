store_sources += files('compress.c', 'evidence.c', 'filter.c', 'fragments.c', 'judge.c', 'output_file.c')
