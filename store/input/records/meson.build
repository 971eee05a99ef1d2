store_sources += files('format_reader.c', 'record_batch.c')
