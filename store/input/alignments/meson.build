# Not by pkg-config: msfs.pc would then pass on the libraries of a static libhts, which Debian's package does not bring.
htslib = cc.find_library('hts', has_headers: 'htslib/sam.h', required: get_option('htslib'))
if htslib.found()
  store_sources += files('alignment_file.c', 'hts_streams.c', 'reads.c')
  store_deps += htslib
else
  store_sources += files('no_htslib.c')
endif
