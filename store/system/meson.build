store_sources += files('files.c', 'numbers.c', 'resources.c')
