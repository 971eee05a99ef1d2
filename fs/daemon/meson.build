fs_sources += files('daemon.c', 'janitor.c', 'mountpoint.c', 'operations.c', 'session.c')
