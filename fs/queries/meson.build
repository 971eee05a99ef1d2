fs_sources += files('callers.c', 'mounted_index.c', 'named.c', 'query.c', 'query_file.c', 'unnamed.c')
