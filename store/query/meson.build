store_sources += files(
  'letter_queue.c', 'block.c', 'jobs.c', 'ordered_output.c', 'pipeline.c', 'stitch.c', 'worker.c',
)
