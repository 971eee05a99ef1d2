foreach name : ['occurrences', 'letters', 'rlz']
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: support), suite: 'core')
endforeach
test('bits_equal', executable('test_bits_equal', 'succinct/test_bits_equal.c', dependencies: support), suite: 'core')

test_suffixient = executable('test_suffixient', 'test_suffixient.c', dependencies: support)
foreach level : cpu_levels
  foreach layout : ['compact', 'flat']
    test(layout + '-' + level, test_suffixient, args: layout, env: {'MSFS_CPU': level}, suite: 'core', timeout: 300)
  endforeach
endforeach
