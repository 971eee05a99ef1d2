store_sources += files('build.c', 'messages.c', 'output.c', 'workspace.c', 'writer.c')
