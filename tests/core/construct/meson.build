foreach name : ['suffix_array', 'suffix_order']
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: support), suite: 'construct')
endforeach
