test('budget', executable('test_budget', 'test_budget.c', dependencies: [support, fs]), suite: 'fs')
