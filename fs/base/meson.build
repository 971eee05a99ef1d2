fs_sources += files('fs.c', 'map.c', 'mountpoint.c', 'process.c', 'settings.c', 'state.c', 'task.c')
