fs_sources += files('index_version.c', 'record_paths.c', 'self_links.c')
