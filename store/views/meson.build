store_sources += files(
  'figure.c', 'lengths.c', 'options.c', 'plot.c', 'reads.c', 'stream.c', 'svg.c', 'tables.c', 'track.c', 'view.c',
)
subdir('occurrences')
