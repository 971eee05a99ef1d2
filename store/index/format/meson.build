store_sources += files(
  'checksum.c', 'container.c', 'container_write.c', 'headers.c', 'locator.c', 'manifest.c', 'record_table.c',
  'stored_text.c', 'text_map.c',
)

if cc.has_function('XXH3_64bits_withSeed_dispatch', prefix: '#include <xxh_x86dispatch.h>', dependencies: xxhash)
  store_deps += declare_dependency(compile_args: '-DHAVE_XXH3_DISPATCH')
endif
