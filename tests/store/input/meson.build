transcript_lib = static_library('transcript', 'transcript.c', dependencies: store)
transcript = declare_dependency(link_with: transcript_lib, dependencies: store)

input_tests = ['parser', 'detect', 'compression', 'files', 'sharing', 'originals', 'stray_text']
if htslib.found()
  input_tests += 'alignment_originals'
endif

foreach name : input_tests
  test('input-' + name, executable('test_' + name, 'test_' + name + '.c', 'expect.c', dependencies: [transcript, support]),
       suite: name in ['parser', 'detect', 'stray_text'] ? 'syntax' : 'input', timeout: 300)
endforeach
