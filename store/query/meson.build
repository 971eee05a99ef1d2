store_sources += files('backlog.c', 'block.c', 'feed.c', 'gate.c', 'query.c', 'stitch.c', 'worker.c')
