store_sources += files(
  'batch.c', 'chunks.c', 'fast_path.c', 'fastx.c', 'letters.c', 'line_checks.c', 'parser.c', 'quality.c', 'tidy_runs.c',
)
