test('cache', executable('test_cache', 'test_cache.c', dependencies: [support, store]), suite: 'cache')
