# An example to copy. docs/workflow.md explains each setting.
index: pangenome.msx
texts: haplotypes/*.fa.gz
files_per_shard: 20
build_options: --both-strands
queries: reads/*.fq.gz
views: [min-length=31/mems.bed, min-length=31/summary.tsv]
chunk_mb: 4000
