store_sources += files(
  'figure.c', 'lengths.c', 'options.c', 'plot.c', 'printer.c', 'reads.c', 'stream.c', 'svg.c', 'tables.c',
  'track.c', 'types.c', 'view.c',
)
subdir('occurrences')
