fs_sources += files(
  'info.c', 'named.c', 'node.c', 'result_nodes.c', 'results.c', 'root.c', 'text.c', 'unnamed.c', 'views.c',
)
