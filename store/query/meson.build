store_sources += files('backlog.c', 'block.c', 'feed.c', 'gate.c', 'outbox.c', 'query.c', 'stitch.c', 'worker.c')
