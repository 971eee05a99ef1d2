store_sources = []
store_deps = [core, xxhash, zstd, jansson]

subdir('system')
subdir('input')
subdir('index')
subdir('query')
subdir('genomes')
subdir('filter')
subdir('views')
subdir('cache')

store_lib = static_library('store', store_sources, dependencies: store_deps, pic: true)
store = declare_dependency(link_with: store_lib, dependencies: store_deps)

subdir('library')
