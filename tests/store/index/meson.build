fixture_lib = static_library('index_fixture', 'fixture.c', dependencies: [store, support])
index_fixture = declare_dependency(link_with: fixture_lib, dependencies: [store, support])

foreach name : ['container', 'damage', 'names', 'text']
  test('index-' + name, executable('test_' + name, 'test_' + name + '.c', dependencies: index_fixture), suite: 'index', timeout: 300)
endforeach

test(
  'index-output',
  executable('test_output', 'test_output.c', dependencies: index_fixture, link_args: ['-Wl,--wrap=rename,--wrap=renameat2']),
  suite: 'index',
)
