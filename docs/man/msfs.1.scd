msfs(1)

# NAME

msfs - exact matching statistics on large repetitive texts

# SYNOPSIS

*msfs build* [_OPTION_...] _INPUT_...++
*msfs query* [_OPTION_...] _INDEX_ [_FILE_...]++
*msfs filter* [_OPTION_...] _INDEX_ [_READS_ [_MATES_]]++
*msfs mount* [_OPTION_...] _SOURCE_ _MOUNTPOINT_++
*msfs unmount* _MOUNTPOINT_++
*msfs info* [*--json*] _INDEX_++
*msfs verify* _INDEX_++
*msfs extract* _INDEX_ [_REGION_...]

# DESCRIPTION

*msfs* indexes a text, which is a list of named records, and searches patterns
in it. A pattern's matching statistics (MS) give, for each of its positions, the
length of the longest stretch from there that occurs in the text. A maximal
exact match (MEM) is a stretch of the pattern that occurs in the text, but would
not if it were extended to the left or to the right. No match crosses from one
record to the next.

An _INDEX_ is a file _NAME.msx_, or a directory of such files, called shards,
whose texts are searched together. For *mount* and *unmount*, see
*msfs-mount*(1).

Results go to standard output, and all else to standard error. Progress is shown
only on a terminal. The same index, query and options give the same bytes at any
number of threads.

# OPTIONS

Options may stand anywhere after the command, up to *--*. A long option is
written in full, with a space or *=* before its value. A _SIZE_ is a number of
bytes, or a number with K, M, G, T or P, which are powers of 1024: 512M, 1.5G.
The usable cores are those that the process's affinity mask and cgroup allow.

*-h*, *--help*
	Show the commands or, after a command, its options and examples.

*--version*
	Show the version.

# BUILD

Index each _INPUT_: a FASTA, FASTQ or other file, plain or compressed; a
directory of them; or *-* for standard input. An index that is there already
stays whole until the new one is complete.

An _INPUT_ may also be an index, which stands for the files that it was built
from. So *msfs build -o all.msx all.msx new.fa* adds a genome. Without a new
file, this joins shards or brings an old index up to date. The alphabet and the
strands are the input index's, and all else is as the options say. With
*--alphabet bytes*, an index is a file like any other.

*-o*, *--output* _OUT.msx_
	Where to write the index. Missing directories are made. The default is the
	first input's stem plus _.msx_, in the working directory. To add to a
	directory of shards, write a file _NAME.msx_ into it: naming the directory
	itself replaces all its shards.

*--alphabet* _A_
	*dna*, *protein* or *bytes*. The default is chosen by the content.

*--both-strands*
	Index the reverse complement too. Without this, a read from the other strand
	does not match. For *dna* only.

*--engine* _E_[,_E_...]
	The engines to build: any of *suffixient*, which is the default and the
	fastest, *grid*, *skyline* and *ball*.

*--layout* compact|flat
	How the engine *suffixient* is stored. *compact* is for *dna*, and is its
	default. *flat* is over twice the size, and is the layout of *protein* and
	*bytes*; msfs 0.1 can read it. Both give the same lengths.

*--occurrences* _L_|none
	Record every occurrence of the matches of _L_ symbols or more, which the
	views in _hits/_ and _genomes/_ need. The default is 19 for *dna*, or up to
	31 where that would take much space, 10 for *protein* and 20 for *bytes*.
	It needs the engine *suffixient*.

*-t*, *--threads* _N_
	The default is the usable cores.

*--memory* _SIZE_
	Close a shard and start another rather than use more memory than this;
	_OUT.msx_ is then a directory. The default is 80% of the least of the
	machine's memory, the cgroup's limits, *ulimit -m* and *ulimit -v*.

*--files-from* _LIST_
	Also index the inputs that the file _LIST_ names, one a line. *-* is
	standard input.

*--route* _R_
	Sort suffixes by *suffix-array* or by *prefix-free* parsing. Both give the
	same index, and the default is the cheaper.

*--handover* _N_
	The pattern length from which *ball* works as *skyline* does. The default is
	lg z lg lg z, for a text of z LZ77 phrases.

# QUERY

Search the patterns of each _FILE_, and print one view of the result. A _FILE_
is FASTA, FASTQ or bare patterns, one a line, plain or compressed. With no
_FILE_, or for *-*, standard input is read. Memory does not grow with the query,
and FUSE is not needed.

*--view* _V_
	What to print: *ms* (the default), *ms.u32*, *positions*, *mems.bed*,
	*mems.paf*, *gaps.bed*, *summary.tsv*, *ms.bedgraph* or *plot.svg*. Their
	columns are in _views.md_. For every occurrence of a match, and the genomes
	that have it: *hits/mems.tsv*, *hits/matches.paf*, *genomes/coverage.tsv*,
	*genomes/best.tsv*, *genomes/conservation.bedgraph* or *genomes/plot.svg*,
	which are in _occurrences.md_.
	*reads/matched* and *reads/unmatched* are what _msfs filter_ prints.

*--min-length* _L_
	Leave MEMs shorter than _L_ out of *mems.bed* and *mems.paf*, and out of
	what *gaps.bed* and *summary.tsv* count as covered. The default is 1.
	Above 1, it also sets what *plot.svg* marks as novel. The views in _hits/_ and
	_genomes/_ leave out shorter matches, and their default is 31 for *dna*, 10
	for *protein* and 20 for *bytes*.

*--max-hits* _N_
	In *hits/mems.tsv*, list up to _N_ places of each MEM.

*--max-count* _N_
	In *hits/mems.tsv*, stop counting the places of a MEM at _N_.

*--by* _B_
	What the views in _genomes/_ take for a genome: an input *file*, the files
	of a *directory*, a *pansn* haplotype or a *record*. The default is *file*
	for an index of several files, else *pansn* if every name has the form
	_sample#haplotype#contig_, else *record*.

*--engine* _E_
	Search with *suffixient*, *grid*, *skyline* or *ball*. The default is the
	fastest that the index has.

*--input* _raw_
	With *raw*, take each _FILE_ as one pattern, line ends and all.

*--min-covered* _N_|_P_%
	For the views in _reads/_: as in *filter*, like *--min-length*.

*--pairs* _interleaved_
	For the views in _reads/_: with *interleaved*, each read is followed by its
	mate.

*--reference* _FILE_
	The FASTA file that a CRAM was compressed against.

*-t*, *--threads* _N_
	The default is the usable cores.

*--mmap*
	Map the index instead of reading it into memory. Processes on one machine
	then share it, and a second run starts at once. In return, most of its
	checksums go unchecked, so run *msfs verify* once; searches may be slower;
	and overwriting the file meanwhile, as *cp* does, ends the run. Replacing it
	with *msfs build* or *mv* is safe.

*--timing*
	At the end, say on standard error how long the query took, and how much of
	that went to reading, stitching and writing, which threads do one at a time.
	If one of them is near the whole, more threads will not help; _clusters.md_
	says what will.

# FILTER

Print the reads that match _INDEX_, as they came and in their order. _READS_ and
_MATES_ are FASTQ, FASTA, SAM, BAM or CRAM, plain or compressed. With no
_READS_, or for *-*, standard input is read. Mates are judged together and stay
together; it is an error if their names or their numbers disagree.

By default a read matches if it shares more with the text than chance or simple
repeats explain. _filter.md_ gives the rule. The index should have both strands.

*-d*, *--deplete*
	Print the reads that do not match.

*-o*, *--output* _OUT_
	Write to _OUT_ instead of standard output. A name that ends in _.gz_,
	_.zst_, _.xz_ or _.bz2_ is compressed so. SAM, BAM and CRAM give BAM if it
	ends in _.bam_, and otherwise FASTQ. The file appears only when it is
	complete, and never replaces an input.

*-O*, *--output2* _OUT2_
	Write the second mates to _OUT2_. By default each follows its read.

*--interleaved*
	In _READS_, each read is followed by its mate.

*-s*, *--summary* _FILE_
	Write *reads_in*, *reads_out*, *bases_in*, *bases_out* and the rule to
	_FILE_, as JSON. Each mate counts.

*--min-length* _L_
	Instead of the default rule, count the bases that lie in exact matches of
	_L_ or more. With *--min-covered* alone, _L_ is 31.

*--min-covered* _N_|_P_%
	A read or a pair matches if these are at least _N_ bases, or _P_ percent of
	its length. With *--min-length* alone, _N_ is 1.

*--reference* _FILE_
	The FASTA file that a CRAM was compressed against.

*-t*, *--threads* _N_
	The default is the usable cores.

*--mmap*
	As in *query*.

# INFO

Describe an index, without reading all of it.

*--genomes*
	Print the name, records and length of each genome, the same as a mount's
	_genomes.tsv_.

*--by* _B_
	With *--genomes*: *file*, *directory*, *pansn* or *record*, as for *query*.

*--json*
	Print one JSON object, with the keys below.

- *length*: the symbols in the records, on one strand
- *records*, *shards*, *strands*: how many there are
- *alphabet*: dna, protein or bytes
- *engines*: those that all shards have
- *bytes*: the size on disk
- *format*: the version of the file format
- *layout*: compact or flat; mixed if shards differ, and none without *suffixient*
- *occurrences*: the least length of a match whose occurrences are recorded, or 0
- *r*: the runs in the BWT of the reversed text
- *chi*: the size of a smallest suffixient set
- *delta*: the substring complexity
- *z*: the LZ77 phrases
- *sections*: the size of each part
- *inputs*: the files that were indexed

*r* and *chi* come with *suffixient*, and *delta* and *z* with the other
engines. A sharded index has none of the four.

# VERIFY

Check every checksum and invariant of every shard and engine. A failure names
the shard and the section.

# EXTRACT

Print the indexed text, or each _REGION_ of it: as FASTA in upper case for *dna*
and *protein*, and as it was for *bytes*. A _REGION_ is _NAME_, _NAME_:_FROM_ or
_NAME_:_FROM_-_TO_, counting from 1 with both ends included, as in *samtools*(1)
and in column 4 of *mems.bed*. If there are records named both _c_ and _c:1-4_,
that region is refused as ambiguous: write _{c}:1-4_ or _{c:1-4}_.

# EXIT STATUS

0 when done, 1 on failure, and 2 for wrong usage.

# ENVIRONMENT

*TMPDIR*
	Where *query* keeps a very long pattern for a view that needs its length
	first. The default is _/tmp_.

# EXAMPLES

Index some genomes, and find what is new in another:

```
msfs build -o known.msx --both-strands genomes/*.fa.gz
msfs query --view gaps.bed --min-length 31 known.msx new.fa
```

Remove the human reads from a sample of pairs:

```
msfs filter -d human.msx r1.fq.gz r2.fq.gz -o c1.fq.gz -O c2.fq.gz
```

# SEE ALSO

*msfs-mount*(1), and the pages installed under _share/doc/msfs/docs_: start with
_cookbook.md_, _inputs.md_ and _views.md_.
