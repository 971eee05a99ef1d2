store_sources += files('names.c', 'region.c')
