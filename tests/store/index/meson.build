fixture_lib = static_library('index_fixture', 'fixture.c', dependencies: [store, support])
index_fixture = declare_dependency(link_with: fixture_lib, dependencies: [store, support])

foreach name : ['container', 'damage', 'names', 'output', 'text']
  wrapped = name == 'output' ? ['-Wl,--wrap=rename,--wrap=renameat2,--wrap=remove'] : []
  program = executable('test_' + name, 'test_' + name + '.c', dependencies: index_fixture, link_args: wrapped)
  test('index-' + name, program, suite: name == 'damage' ? 'syntax' : 'index', timeout: 120)
endforeach
