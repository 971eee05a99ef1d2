fs_sources += files('budget.c', 'fs.c', 'map.c', 'mountpoint.c', 'process.c', 'settings.c', 'state.c', 'task.c')
