store_sources += files(
  'backlog.c', 'block.c', 'gate.c', 'jobs.c', 'ordered_output.c', 'pipeline.c', 'stitch.c', 'worker.c',
)
