store_sources += files('adopt.c', 'batch.c', 'fast_path.c', 'forecast.c', 'letters.c', 'parser.c', 'quality.c')
