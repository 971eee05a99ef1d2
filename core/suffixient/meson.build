core_sources += files('build.c', 'compare.c', 'lanes.c', 'search.c', 'set.c', 'stages.c', 'suffixient.c')
