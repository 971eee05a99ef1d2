msfs(1)

# NAME

msfs - exact matching statistics on large repetitive texts

# SYNOPSIS

*msfs build* [_OPTION_...] _INPUT_...++
*msfs query* [_OPTION_...] _INDEX_ [_FILE_...]++
*msfs filter* [_OPTION_...] _INDEX_ [_READS_ [_MATES_]]++
*msfs mount* [_OPTION_...] _SOURCE_ _MOUNTPOINT_++
*msfs unmount* _MOUNTPOINT_++
*msfs info* [_OPTION_...] _INDEX_++
*msfs verify* _INDEX_++
*msfs extract* _INDEX_ [_REGION_...]

# DESCRIPTION

*msfs* builds a compressed index of many similar sequences, such as a pangenome,
and finds the exact matches between them and other sequences. This indexes some
genomes, and lists what is new in another:

```
msfs build -o known.msx --both-strands genomes/*.fa.gz
msfs query --view gaps.bed --min-length 31 known.msx new.fa
```

What you index is the _text_, and each of its sequences is a _record_. Each
sequence that you search for is a _pattern_. No match runs from one record into
the next.

A pattern's _matching statistics_ give, for each position, the length of the
longest match that starts there. A _maximal exact match_ (MEM) is a match that
cannot be made longer: with one more symbol on either side, it occurs nowhere in
the text.

An _INDEX_ is a file _NAME.msx_. It may also be a directory of such files,
called _shards_, which are searched together.

Results go to standard output, and messages to standard error. Progress is shown
only on a terminal. The same index, query and options give the same bytes on any
number of threads. For *mount* and *unmount*, see *msfs-mount*(1).

# OPTIONS

Options may stand anywhere after the command, up to *--*. Long options cannot be
shortened, and take their value after a space or *=*.

A _SIZE_ is in bytes, or ends in K, M, G, T or P, which are powers of 1024:
512M, 1.5G.

*-h*, *--help*
	Show the commands or, after a command, its options and examples.

*--version*
	Show the version.

# BUILD

Build one index of all the inputs. An _INPUT_ is a FASTA, FASTQ or other file,
plain or compressed; a directory of such files; or *-* for standard input. If
the output exists, it stays whole until the new index is complete.

An _INPUT_ may also be an index, so this adds a genome:

```
msfs build -o all.msx all.msx new.fa
```

With no new file, the same command brings an old index up to date, or joins its
shards. The new index keeps the alphabet and the strands of the old one, but no
other option. With *--alphabet bytes*, an index is read as a file like any
other.

*-o*, *--output* _OUT.msx_
	Where to write the index. Missing directories are made. By default it goes
	in the working directory, and is named after the first input.

	To add a shard to a directory of shards, name a new file in it, such as
	_all.msx/batch2.msx_. Naming the directory itself replaces all its shards.

*--alphabet* _A_
	*dna*, *protein* or *bytes*. The default is chosen by the content.

*--both-strands*
	Index the reverse complement too. Without this, a read from the other strand
	does not match. For *dna* only.

*--engine* _E_[,_E_...]
	The search methods to build the index for. The default, *suffixient*, is by
	far the fastest. *grid* makes the smallest index. *skyline* and *ball* are
	for study. See _engines.md_.

*--layout* compact|flat
	How the default engine stores the index. *compact* is the default for *dna*,
	and is for *dna* only. *flat* is about twice the size, and msfs 0.1 can read
	it. Both find the same matches.

*--occurrences* _L_|none
	The views in _hits/_ and _genomes/_ will work for matches of _L_ symbols or
	more. A lower _L_ makes a larger index, and *none* leaves these views out.
	The default is 10 for *protein*, 20 for *bytes*, and 19 for *dna*, or up to
	31 where 19 would take much space. Only the default engine has these views.

*-t*, *--threads* _N_
	Use _N_ threads. The default is the number of cores that the process may
	use, by its affinity mask and its cgroup.

*--memory* _SIZE_
	Use no more memory than this. If the text does not fit, it is divided into
	shards, and _OUT.msx_ is a directory. The default is 80% of the machine's
	memory, or of a lower limit set by the cgroup, *ulimit -m* or *ulimit -v*.

	More threads need more memory, so *-t* can change the shards too. _views.md_
	says how that may show in a result.

*--files-from* _LIST_
	Also index the inputs that are named in the file _LIST_, one on each line.
	*-* is standard input.

*--route* _R_
	How the build sorts the text: with a *suffix-array*, or by *prefix-free*
	parsing. Both give the same index. You should not need this, since msfs
	chooses the cheaper.

*--handover* _N_
	For the engine *ball* only: search patterns of _N_ symbols or more as
	*skyline* does. _engines.md_ explains the default.

# QUERY

Search for the patterns in each _FILE_, and print one view of the result. A
_FILE_ is FASTA, FASTQ, SAM, BAM or CRAM, or has one pattern on each line. It may
be compressed. With no _FILE_, or for *-*, standard input is read.

This needs no mount and no FUSE. Beside the index it takes little memory for any
number of reads, but more for a match or a tandem repeat of millions of bases.

*--view* _V_
	What to print. _views.md_ has the formats, with examples.
	- *ms*, the default: the matching statistics
	- *ms.u32*, *ms.bedgraph*: the same in binary, and for genome browsers
	- *summary.tsv*: a row for each pattern
	- *mems.bed*, *mems.paf*: each MEM, with one place where the text has it
	- *gaps.bed*: the stretches that no MEM covers, which are novel
	- *positions*: where the text has the match from each position
	- *plot.svg*: a picture
	- *hits/mems.tsv*: how often each MEM occurs, and where
	- *hits/matches.paf*: every exact match, at every place
	- *genomes/coverage.tsv*: how much of each pattern each genome has
	- *genomes/best.tsv*: which genome each pattern is most like
	- *genomes/conservation.bedgraph*: how many genomes have each position
	- *genomes/plot.svg*: a picture of which genomes lack which parts
	- *reads/matched*, *reads/unmatched*: the reads that match, and the others

*--min-length* _L_
	Ignore matches shorter than _L_. The default is 1, but short matches happen
	by chance, so about 31 suits DNA. This does not change the matching
	statistics or *positions*.

	For the views in _hits/_ and _genomes/_, the default is 31 for *dna*, 10 for
	*protein* and 20 for *bytes*. For those in _reads/_, see *filter* below.

*--max-hits* _N_
	In *hits/mems.tsv*, list up to _N_ places of each MEM.

*--max-count* _N_
	In *hits/mems.tsv*, stop counting the places of a MEM at _N_.

*--by* _B_
	What counts as one genome for the views in _genomes/_: an input *file*, the
	files of a *directory*, a *pansn* haplotype or a *record*. If the index was
	built from several files, the default is *file*. For one file, it is *pansn*
	if all names have the form _sample#haplotype#contig_, and otherwise *record*.

*--engine* _E_
	Search with *suffixient*, *grid*, *skyline* or *ball*. The default is the
	fastest that the index has.

*--input* _raw_
	With *raw*, take each _FILE_ as one pattern, line ends and all.

*--min-covered* _N_|_P_%
	For the views in _reads/_: see *filter* below.

*--pairs* _interleaved_
	For the views in _reads/_: with *interleaved*, each read is followed by its
	mate.

*--reference* _FILE_
	The FASTA file that a CRAM was compressed against.

*-t*, *--threads* _N_
	As in *build*.

*--mmap*
	Map the index instead of reading it into memory. Processes on one machine
	then share one copy, and a second run starts at once.

	In return, searches may be slower, and most damage to the index goes
	unnoticed, so run *msfs verify* once. Overwriting the index with *cp* ends a
	run that is using it. Replacing it with *msfs build* or *mv* is safe.

*--timing*
	Say on standard error how long the query took, and how long its steps took
	that only one thread can do at a time. If one of these is most of the time,
	more threads will not help. _clusters.md_ says what will.

# FILTER

Print the reads that match _INDEX_, unchanged and in their order. Build the index
with *--both-strands*. This removes the human reads from a sample of pairs:

```
msfs filter -d human.msx r1.fq.gz r2.fq.gz -o c1.fq.gz -O c2.fq.gz
```

_READS_ and _MATES_ are FASTQ, FASTA, SAM, BAM or CRAM, plain or compressed.
With no _READS_, or for *-*, standard input is read. Mates are kept or dropped
together. It is an error if their names differ, or if one file has more reads.

By default, a read matches if it shares more with the text than chance or simple
repeats can explain. _filter.md_ gives the rule. *--min-length* and
*--min-covered* replace it with one of your own.

*-d*, *--deplete*
	Print the reads that do not match.

*-o*, *--output* _OUT_
	Write to _OUT_ instead of standard output. It is compressed if its name ends
	in _.gz_, _.zst_, _.xz_ or _.bz2_. Reads from SAM, BAM or CRAM are written as
	BAM if it ends in _.bam_, and otherwise as FASTQ. The file appears only when
	it is complete, and cannot be one of the inputs.

*-O*, *--output2* _OUT2_
	Write the second mates to _OUT2_. Without this, the output is interleaved.

*--interleaved*
	In _READS_, each read is followed by its mate.

*-s*, *--summary* _FILE_
	Write *reads_in*, *reads_out*, *bases_in*, *bases_out* and the rule to
	_FILE_, as JSON. A pair counts as two reads.

*--min-length* _L_
	A read matches if it has an exact match of _L_ bases or more.

*--min-covered* _N_|_P_%
	A read matches if exact matches cover at least _N_ of its bases, or _P_
	percent of them. Only matches of *--min-length* or more count, which is 31
	by default. For a pair, the bases of both mates are added up.

*--reference* _FILE_
	The FASTA file that a CRAM was compressed against.

*-t*, *--threads* _N_
	As in *build*, but at most 32 are used.

*--mmap*
	As in *query*.

# INFO

Describe an index. This is quick, since it reads only a small part of it.

*--genomes*
	List the genomes, each with its number of records and its length.

*--by* _B_
	With *--genomes*: *file*, *directory*, *pansn* or *record*, as for *query*.

*--json*
	Print one JSON object, with the keys below.

- *length*: the total length of the records, on one strand
- *records*, *shards*, *strands*: how many there are
- *alphabet*: dna, protein or bytes
- *engines*: the engines that every shard has
- *bytes*: the size on disk
- *format*: the version of the file format
- *layout*: compact or flat; mixed if shards differ; none without the default engine
- *occurrences*: the _L_ of *--occurrences*, or 0 for none
- *sections*: the size of each part of the index
- *inputs*: the files that were indexed

An index of one shard also has measures of how repetitive its text is. The lower
they are, the more it repeats. The default engine gives the first two, and the
other engines the last two. _engines.md_ explains them.

- *r*: the number of runs in the Burrows-Wheeler transform of the reversed text
- *chi*: the size of a smallest suffixient set
- *delta*: the substring complexity
- *z*: the number of LZ77 phrases

# VERIFY

Check the whole index for damage, as after copying it to another machine. If it
is damaged, the message says in which shard and section.

# EXTRACT

Print the indexed text, or each _REGION_ of it:

```
msfs extract known.msx chr1:1001-2000
```

*dna* and *protein* are printed as FASTA in upper case, and *bytes* as they were.

A _REGION_ is _NAME_, _NAME_:_FROM_ or _NAME_:_FROM_-_TO_. It counts from 1 and
includes both ends, as in *samtools*(1) and in column 4 of *mems.bed*. If one
record is named _c_ and another _c:1-4_, the region _c:1-4_ is ambiguous and is
refused. Put the name in braces: _{c}:1-4_ or _{c:1-4}_.

# EXIT STATUS

0 when done, 1 on failure, and 2 for wrong usage.

# ENVIRONMENT

*TMPDIR*
	Where *query* keeps a pattern of over 8 MB while it prints a PAF view. The
	default is _/tmp_.

*MSFS_CPU*
	msfs uses the best vector instructions that an x86-64 processor has. Set this
	to *avx2* to do without AVX-512, or to *portable* to do without AVX2 as well.
	The results are the same, so this is only for tests and timings.

# SEE ALSO

*msfs-mount*(1), and the pages installed under _share/doc/msfs/docs_: start with
_cookbook.md_, _inputs.md_ and _views.md_.
