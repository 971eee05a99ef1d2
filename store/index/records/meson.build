store_sources += files('fasta.c', 'names.c', 'region.c')
