store_sources += files('conservation.c', 'cover_finder.c', 'coverage.c', 'finder.c', 'genomes.c', 'path_names.c', 'seeds.c')
