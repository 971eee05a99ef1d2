core_sources += files('run_stream.c')
