fs_sources += files('auto_unmount.c', 'daemon.c', 'loop.c', 'operations.c', 'session.c', 'sweeper.c')
