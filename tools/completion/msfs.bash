# Completion for msfs(1).
# shellcheck shell=bash

_msfs_words() {
    mapfile -t COMPREPLY < <(compgen -W "$1" -P "${2-}" -- "${cur#"${2-}"}")
}

# Complete the last item of a list with commas.
_msfs_list() {
    local before=
    [[ $cur != *,* ]] || before=${cur%,*},
    _msfs_words "$1" "$before"
    [[ ${COMPREPLY[0]-} != *= ]] || compopt -o nospace 2>/dev/null
}

_msfs_value() {
    local engines='suffixient grid skyline ball'
    case "$1 $prev" in
    'build -o' | 'build --output' | 'build --files-from') _filedir ;;
    'build --route') _msfs_words 'suffix-array prefix-free' ;;
    'build --layout') _msfs_words 'compact flat' ;;
    'build --occurrences') _msfs_words none ;;
    'build --alphabet') _msfs_words 'dna protein bytes' ;;
    'build --engine') _msfs_list "$engines" ;;
    'query --engine') _msfs_words "$engines" ;;
    'query --pairs') _msfs_words interleaved ;;
    'query --input') _msfs_words raw ;;
    'query --by' | 'info --by') _msfs_words 'file directory pansn record' ;;
    'query --view')
        _msfs_words 'ms ms.u32 positions mems.bed mems.paf gaps.bed summary.tsv ms.bedgraph plot.svg hits/mems.tsv
            hits/matches.paf genomes/coverage.tsv genomes/best.tsv genomes/conservation.bedgraph genomes/plot.svg
            reads/matched reads/unmatched'
        ;;
    'mount -o' | 'mount --options')
        _msfs_list 'allow_other auto_unmount cache= max_query= reference= spill= state= threads='
        ;;
    *' -t' | *' --threads' | *' --memory' | *' --min-length' | *' --handover' | *' --max-hits' | *' --max-count') ;;
    *' --min-covered') ;;
    *) return 1 ;;
    esac
    return 0
}

_msfs() {
    # shellcheck disable=SC2034 # _init_completion fills these in.
    local cur prev words cword split
    _init_completion -s || return
    local command=${words[1]}
    if ((cword == 1)) || [[ $command == help ]]; then
        _msfs_words 'build query filter mount unmount info verify extract --help --version'
    elif _msfs_value "$command"; then
        return
    elif [[ $cur == -* ]]; then
        _msfs_words "$("$1" "$command" --help 2>/dev/null | sed -En 's/^  (-., |    )(--[a-z0-9-]+).*/\2/p')"
    else
        case $command in
        info | verify | extract | mount) _filedir msx ;;
        unmount) _filedir -d ;;
        *) _filedir ;;
        esac
    fi
}

complete -F _msfs msfs
