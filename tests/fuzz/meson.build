fuzz_targets = {
  'reader': {'sources': ['reader.c'], 'deps': transcript},
  'index': {'sources': ['index.c', 'damage.c', '../random.c'], 'deps': store},
  'path': {'sources': ['path.c'], 'deps': store},
}

# Every build compiles the targets, so that they cannot fall behind. Only tests/fuzz/run links them.
foreach name, target : fuzz_targets
  target_lib = static_library('fuzz-' + name, target['sources'], dependencies: target['deps'])
  if cc.get_id() == 'clang'
    executable(
      name, link_whole: target_lib, dependencies: target['deps'], link_args: '-fsanitize=fuzzer',
      build_by_default: false,
    )
  endif
endforeach
