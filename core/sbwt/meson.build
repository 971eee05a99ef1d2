core_sources += files('build.c', 'locate.c', 'sbwt.c', 'step_avx2.c', 'step_avx512.c', 'step_portable.c', 'verify.c')
