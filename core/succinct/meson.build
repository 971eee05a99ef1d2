core_sources += files('bit_vector.c', 'elias_fano.c', 'framed.c', 'packed.c', 'range_min.c', 'wavelet_matrix.c')
