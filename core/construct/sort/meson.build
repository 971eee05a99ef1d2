core_sources += files('suffix_array.c')
