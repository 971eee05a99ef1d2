transcript_lib = static_library('transcript', 'transcript.c', dependencies: store)
transcript = declare_dependency(link_with: transcript_lib, dependencies: store)

foreach name : ['parser', 'detect', 'compression', 'files', 'sharing', 'originals', 'stray_text']
  test('input-' + name, executable('test_' + name, 'test_' + name + '.c', 'expect.c', dependencies: [transcript, support]),
       timeout: 300)
endforeach
