store_sources += files('genome_pass.c', 'genome_tables.c', 'heat_map.c', 'heat_map_svg.c', 'hits.c', 'pass.c')
