store_sources += files('fasta.c', 'index.c', 'info.c', 'info_format.c', 'occurrences.c', 'searcher.c', 'shards.c', 'verify.c')
subdir('build')
subdir('format')
subdir('records')
