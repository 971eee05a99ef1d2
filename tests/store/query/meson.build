collection_lib = static_library('collection', 'collection.c', dependencies: [store, support])
collection = declare_dependency(link_with: collection_lib, dependencies: [store, support])

test('query', executable('test_query', 'test_query.c', dependencies: collection), suite: 'query')
