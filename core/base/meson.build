core_sources += files(
  'alphabet.c', 'buffer.c', 'cancel.c', 'cpu.c', 'error.c', 'letters.c', 'mems.c', 'sections.c', 'workers.c',
)
