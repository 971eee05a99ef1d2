fs_sources += files('index_version.c', 'record_paths.c', 'rendering.c', 'result.c', 'view_reader.c')
