store_sources += files('alphabet.c', 'format.c', 'stray_text.c', 'unsupported.c')
