msfs_sources = files('arguments.c', 'help.c', 'main.c', 'mmap_option.c', 'progress_line.c', 'report.c', 'suggest.c')
msfs_sources += files('build.c', 'extract.c', 'filter.c', 'info.c', 'query.c', 'verify.c')
msfs_deps = [store]

if fuse.found()
  msfs_sources += files('mount.c', 'unmount.c')
  msfs_deps += fs
else
  msfs_sources += files('no_fuse.c')
endif

msfs = executable('msfs', msfs_sources, dependencies: msfs_deps, install: true)
