core_sources += files('buffer.c', 'cancel.c', 'cpu.c', 'error.c', 'workers.c')
