fuzz_targets = {'reader': [transcript]}

# Every build compiles the targets, so that they cannot fall behind. Only tests/fuzz/run links them.
foreach name, deps : fuzz_targets
  target_lib = static_library('fuzz-' + name, name + '.c', dependencies: deps)
  if cc.get_id() == 'clang'
    executable(name, link_whole: target_lib, dependencies: deps, link_args: '-fsanitize=fuzzer', build_by_default: false)
  endif
endforeach
