test('views', executable('test_views', 'test_views.c', 'naive.c', dependencies: indexed), suite: 'query')
test('view-extremes', executable('test_extremes', 'test_extremes.c', dependencies: indexed), suite: 'query')
