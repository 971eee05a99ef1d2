fs_sources += files('callers.c', 'named.c', 'query.c', 'query_file.c', 'unnamed.c', 'volume.c')
