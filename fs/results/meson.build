fs_sources += files('result.c', 'result_view.c', 'search.c', 'snapshot.c', 'view_reader.c')
