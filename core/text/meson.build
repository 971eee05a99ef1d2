core_sources += files(
  'block_tree.c', 'block_tree_build.c', 'common.c', 'rlz.c', 'rlz_match.c', 'rlz_parser.c', 'strands.c',
)
