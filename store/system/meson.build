store_sources += files('numbers.c', 'resources.c')
