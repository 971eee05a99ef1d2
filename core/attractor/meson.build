core_sources += files(
  'ball.c', 'ball_build.c', 'comparer.c', 'engines.c', 'grid.c', 'heavy_paths.c', 'induced_tree.c', 'locus.c',
  'patricia.c', 'patricia_build.c', 'phrase_index.c', 'phrase_index_build.c', 'scanner.c', 'skyline.c',
  'skyline_build.c', 'statistics.c',
)
