core_sources += files('buffer.c', 'cpu.c', 'error.c', 'workers.c')
