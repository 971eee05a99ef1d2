store_sources += files('files.c', 'reader.c', 'record_batch.c')
subdir('detect')
subdir('fastx')
subdir('stream')
