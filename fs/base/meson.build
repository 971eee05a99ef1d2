fs_sources += files('fs.c', 'map.c', 'process.c', 'settings.c', 'state.c', 'task.c')
