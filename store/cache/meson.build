store_sources += files('cache.c', 'spool.c')
