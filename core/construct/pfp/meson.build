core_sources += files(
  'abridged.c', 'buckets.c', 'integer_sort.c', 'parse.c', 'parse_order.c', 'phrase_suffixes_buckets.c',
  'phrase_suffixes_suffix_array.c', 'prefix_free.c', 'size_estimate.c', 'slice_sort.c', 'sweep.c',
)
