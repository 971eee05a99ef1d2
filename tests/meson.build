support_lib = static_library(
  'support', 'automaton.c', 'engine_suite.c', 'oracle.c', 'random.c', 'texts.c',
  dependencies: [core, cmocka],
  # Without vectors, the oracle takes most of a sanitized test's time.
  override_options: ['optimization=3'],
)
cpu_guard = static_library('cpu_guard', 'cpu_guard.c', dependencies: core)
support = declare_dependency(link_with: support_lib, link_whole: cpu_guard, dependencies: [core, cmocka])

# A test of vector code runs once with each of these as MSFS_CPU.
cpu_levels = host_machine.cpu_family() == 'x86_64' ? ['portable', 'avx2', 'avx512'] : ['portable']

test('oracle', executable('test_oracle', 'test_oracle.c', dependencies: support))

subdir('core')
subdir('core/construct')
subdir('core/attractor')
subdir('store/system')
subdir('store/input')
subdir('store/index')
subdir('store/query')
subdir('store/views')
subdir('store/cache')
subdir('store/library')
if fuse.found()
  subdir('fs')
endif
subdir('limits')
subdir('fuzz')
