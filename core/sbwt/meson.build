core_sources += files('build.c', 'kernels_avx2.c', 'kernels_avx512.c', 'kernels_portable.c', 'sbwt.c', 'verify.c')
