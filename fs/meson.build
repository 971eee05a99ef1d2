fs_sources = files(
  'callers.c', 'daemon.c', 'edition.c', 'fs.c', 'janitor.c', 'map.c', 'mountpoint.c', 'named.c', 'node.c',
  'operations.c', 'path_options.c', 'process.c', 'query.c', 'query_file.c', 'record_paths.c', 'rendering.c',
  'result.c', 'session.c', 'settings.c', 'state.c', 'task.c', 'tree_info.c', 'tree_named.c', 'tree_results.c',
  'tree_root.c', 'tree_text.c', 'tree_unnamed.c', 'tree_views.c', 'unnamed.c', 'view_reader.c', 'volume.c',
)

fs_lib = static_library(
  'fs', fs_sources,
  c_args: '-DFUSE_USE_VERSION=@0@'.format(fuse.version().version_compare('>=3.12') ? 312 : 35),
  dependencies: [store, fuse],
)
fs = declare_dependency(link_with: fs_lib, dependencies: [store, fuse])
