store_sources += files('build.c', 'inputs.c', 'messages.c', 'output.c', 'shard_input.c', 'workspace.c', 'writer.c')
