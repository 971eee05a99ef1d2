core_sources += files('count.c', 'links.c', 'match_scan.c', 'phi.c', 'phi_build.c', 'segment_ends.c')
