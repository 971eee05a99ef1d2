core_sources += files(
  'compact.c', 'compact_build.c', 'compact_stages.c', 'compare.c', 'earliest.c', 'flat.c', 'flat_build.c',
  'flat_stages.c', 'lanes.c', 'search.c', 'set.c', 'suffixient.c',
)
