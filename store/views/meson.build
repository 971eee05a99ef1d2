store_sources += files('figure.c', 'lengths.c', 'options.c', 'plot.c', 'stream.c', 'tables.c', 'track.c', 'view.c')
