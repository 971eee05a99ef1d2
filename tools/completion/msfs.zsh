#compdef msfs

local curcontext=$curcontext state state_descr line
local -A opt_args
local engines='suffixient grid skyline ball'
local index='1:index:_files -g "*.msx"'
local threads=('(-t --threads)'{-t+,--threads=}'[threads to use]:number')
local commands=(
    'build:index sequences or other text'
    'query:search patterns and print a view of the result'
    'filter:keep the reads that match an index, or remove them'
    'mount:mount indexes as a directory'
    'unmount:end a mount'
    'info:describe an index'
    'verify:check an index for damage'
    'extract:print the indexed text, or regions of it'
)

_arguments -C \
    '(- 1 *)'{-h,--help}'[show the help]' \
    '(- 1 *)--version[show the version]' \
    '1:command:{_describe command commands}' \
    '*:: :->command' && return
[[ $state == command ]] || return

local specs=('(- *)'{-h,--help}'[show the help]')
curcontext=${curcontext%:*:*}:msfs-$words[1]:
case $words[1] in
build)
    specs+=(
        '(-o --output)'{-o+,--output=}'[where to write the index]:index:_files'
        '--alphabet=[what the inputs hold]:alphabet:(dna protein bytes)'
        '--both-strands[index the reverse complement too]'
        "*--engine=[engines to build]:engine:_values -s , engine $engines"
        $threads
        '--layout=[how the engine suffixient is stored]:layout:(compact flat)'
        '--occurrences=[record every occurrence of matches this long]:length or none:(none)'
        '--memory=[close a shard rather than use more]:size'
        '--files-from=[also index the inputs that a file lists]:list:_files'
        '--route=[how to sort suffixes]:route:(suffix-array prefix-free)'
        '--handover=[pattern length from which ball works as skyline]:length'
        '*:input:_files'
    )
    ;;
query)
    specs+=(
        '--view=[what to print]:view:(ms ms.u32 positions mems.bed mems.paf gaps.bed summary.tsv ms.bedgraph plot.svg hits/mems.tsv hits/matches.paf genomes/coverage.tsv genomes/best.tsv genomes/conservation.bedgraph genomes/plot.svg reads/matched reads/unmatched)'
        '--min-length=[leave out shorter MEMs]:length'
        "--engine=[engine to search with]:engine:($engines)"
        '--input=[take each file as one pattern]:input:(raw)'
        '--max-hits=[list so many places of each MEM]:number'
        '--max-count=[stop counting places here]:number'
        '--by=[what a genome is]:grouping:(file directory pansn record)'
        '--min-covered=[how much of a read must match]:bases or percent'
        '--pairs=[each read is followed by its mate]:pairs:(interleaved)'
        '--reference=[the FASTA file of a CRAM]:reference:_files'
        '--mmap[map the index, so that processes share it]'
        '--timing[say how long the serial steps took]'
        $threads
        $index
        '*:query:_files'
    )
    ;;
filter)
    specs+=(
        '(-o --output)'{-o+,--output=}'[where to write the reads]:output:_files'
        '(-O --output2)'{-O+,--output2=}'[where to write their mates]:output:_files'
        '(-s --summary)'{-s+,--summary=}'[where to write the counts as JSON]:summary:_files'
        '(-d --deplete)'{-d,--deplete}'[keep the reads that do not match]'
        '--interleaved[each read is followed by its mate]'
        '--min-length=[count exact matches this long]:length'
        '--min-covered=[how much of a read they must cover]:bases or percent'
        '--reference=[the FASTA file of a CRAM]:reference:_files'
        '--mmap[map the index, so that processes share it]'
        $threads
        $index
        '2::reads:_files'
        '3::mates:_files'
    )
    ;;
mount)
    local mount_options=(
        allow_other auto_unmount 'state:directory:_files -/' cache:size spill:size max_query:size threads:number
        reference:file:_files
    )
    specs+=(
        '(-f --foreground)'{-f,--foreground}'[stay in the foreground]'
        '*'{-o+,--options=}'[mount options]:option:{_values -s , option $mount_options}'
        $index
        '2:mount point:_files -/'
    )
    ;;
unmount) specs+=('1:mount point:_files -/') ;;
info)
    specs+=(
        '--json[print one JSON object]'
        '--genomes[print a row for each genome]'
        '--by=[what a genome is]:grouping:(file directory pansn record)'
        $index
    )
    ;;
verify) specs+=($index) ;;
extract) specs+=($index '*:region') ;;
help) specs=('1:command:{_describe command commands}') ;;
esac
_arguments -s -S $specs
