store_sources += files(
  'build.c', 'checksum.c', 'container.c', 'container_write.c', 'fasta.c', 'headers.c', 'index.c', 'info.c',
  'info_format.c', 'ledger.c', 'locator.c', 'manifest.c', 'messages.c', 'names.c', 'output.c', 'region.c',
  'searcher.c', 'shards.c', 'text_map.c', 'verify.c', 'workspace.c', 'writer.c',
)

if cc.has_function('XXH3_64bits_withSeed_dispatch', prefix: '#include <xxh_x86dispatch.h>', dependencies: xxhash)
  store_deps += declare_dependency(compile_args: '-DHAVE_XXH3_DISPATCH')
endif
