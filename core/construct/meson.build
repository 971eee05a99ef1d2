core_sources += files(
  'abridged.c', 'census.c', 'integer_sort.c', 'parse.c', 'parse_order.c', 'prefix_free.c', 'run_stream.c',
  'slice_sort.c', 'suffix_array.c', 'suffix_order.c', 'sweep.c', 'tails_buckets.c', 'tails_suffix_array.c', 'workers.c',
)
core_deps += [dependency('libdivsufsort'), dependency('libdivsufsort64'), xxhash]
