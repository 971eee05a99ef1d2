if cc.has_function('__libc_malloc')
  executable(
    'msfs', 'failing_malloc.c',
    objects: msfs.extract_all_objects(recursive: false),
    dependencies: msfs_deps,
    c_args: '-fno-builtin',
    link_args: '-Wl,--wrap=mmap64,--wrap=pthread_create',
  )
endif
