store_sources += files('conservation.c', 'coverage.c', 'finder.c', 'genomes.c', 'path_names.c')
