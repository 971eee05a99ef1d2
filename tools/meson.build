subdir('msfs')
