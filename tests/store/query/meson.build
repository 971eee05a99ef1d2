indexed_text_lib = static_library('indexed', 'indexed_text.c', dependencies: [store, support])
indexed = declare_dependency(link_with: indexed_text_lib, dependencies: [store, support])

test('query', executable('test_query', 'test_query.c', dependencies: indexed), suite: 'query')
