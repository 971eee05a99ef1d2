foreach name : ['numbers', 'resources']
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: [store, support]), suite: 'system')
endforeach
