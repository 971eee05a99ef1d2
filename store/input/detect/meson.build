store_sources += files('alphabet.c', 'format.c', 'unsupported.c')
