core_sources += files('build.c', 'engines.c', 'text_only.c')
