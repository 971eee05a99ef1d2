store_sources += files('index.c', 'info.c', 'info_format.c', 'searcher.c', 'shards.c', 'verify.c')
subdir('build')
subdir('format')
subdir('records')
