sample = declare_dependency(
  link_with: static_library('sample', 'sample.c', dependencies: support),
  dependencies: support,
)

foreach folder, names : {
  '.': ['ball', 'comparer', 'engines', 'grid', 'heavy_paths', 'induced_tree', 'locus', 'lpmems', 'patricia', 'scanner',
        'statistics'],
  '../construct': ['lz77', 'measures'],
  '../succinct': ['bit_vector', 'elias_fano', 'framed', 'range_min', 'wavelet_matrix'],
  '../text': ['block_tree'],
}
  foreach name : names
    program = executable('test_' + name, folder / 'test_' + name + '.c', dependencies: sample)
    test(name, program, suite: 'attractor', timeout: 300)
  endforeach
endforeach
