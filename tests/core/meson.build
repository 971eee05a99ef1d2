foreach name : ['letters', 'rlz']
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: support), suite: 'core')
endforeach
