store_sources += files('no_htslib.c')
