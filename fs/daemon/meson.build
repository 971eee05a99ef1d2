fs_sources += files('daemon.c', 'operations.c', 'session.c', 'sweeper.c')
