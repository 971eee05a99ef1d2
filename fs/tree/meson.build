fs_sources += files(
  'info.c', 'named.c', 'node.c', 'results.c', 'root.c', 'text.c', 'unnamed.c', 'views.c',
)
