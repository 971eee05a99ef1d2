#!/usr/bin/env python3
"""Measure the views under hits/ and genomes/, and check them against their peers.

Parts:
  size      what the sections add to an index
  mems      hits/mems.tsv beside ropebwt3 mem, with counts and with positions
  matches   hits/matches.paf beside MUMmer
  coverage  genomes/coverage.tsv beside one index for each genome
  scale     genomes/coverage.tsv on 20 and on 200 haplotypes
  repeats   a poly-A run and a satellite, with a million occurrences
  classify  genomes/best.tsv beside Kraken 2, on strains that neither has seen

A part fails if msfs and its peer disagree. The peers must be on PATH; Debian has mummer and kraken2.
"""

import gzip
import itertools
import json
import random
import runpy
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from harness import HERE, Bench, Command, count_bases, measure, print_table, race, read_fasta

PEER_BASES = 300_000
PLACES: list[tuple[list[str], list[str]]] = [([], []), (["--max-hits", "100"], ["-p", "100"])]
SCALE_BASES = 2_000_000
# Each species' folder among Ragout's examples, and the strain that is left out.
SPECIES = {"E.Coli": "MG1655-K12", "H.Pylori": "SJM180", "S.Aureus": "USA300_FPR3757", "V.Cholerae": "H1"}
READS_PER_SPECIES = 25_000


def query(bench: Bench, view: str, min_length: int, *words: str | Path) -> Command:
    return [bench.msfs, "query", "-t1", "--view", view, "--min-length", str(min_length), *words]


def search_seconds(bench: Bench, command: Command, repeats: int = 0) -> float:
    """What msfs itself reports for the time after loading."""

    def once() -> float:
        done = subprocess.run([*command, "--timing"], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
        return float(done.stderr.partition(b"timing: ")[2].split()[0])

    return min(once() for _ in range(repeats or bench.repeats))


def table_of(command: Command) -> list[list[str]]:
    return [line.split("\t") for line in subprocess.check_output(command, text=True).splitlines()]


def require_equal(what: str, ours: set[object], theirs: set[object]) -> None:
    if ours != theirs:
        sys.exit(f"{what} disagree: only msfs has {list(ours - theirs)[:3]}, only its peer {list(theirs - ours)[:3]}")


def head(reads: Path, bases: int, out: Path) -> Path:
    """The first reads of a FASTQ file, up to the one that reaches so many bases."""
    with reads.open("rb") as lines, out.open("wb") as file:
        while bases > 0 and (record := list(itertools.islice(lines, 4))):
            file.writelines(record)
            bases -= len(record[1]) - 1
    return out


def size(bench: Bench, workloads: list[str], _: Path) -> None:
    rows = []
    for workload in workloads:
        index = bench.index(workload, "--both-strands")
        info = json.loads(subprocess.check_output([bench.msfs, "info", "--json", index]))
        added = sum(stored for name, stored in info["sections"].items() if name.startswith("occurrences."))
        rest = info["bytes"] - added
        rows.append([workload, info["occurrences"], added / 1e6, rest / 1e6, f"{added / rest:.0%}"])
    print_table("The sections' size", ["text", "L", "MB", "the rest, MB", "added"], rows)


def ropebwt3_with_positions(bench: Bench, workload: str) -> Path:
    index = bench.ropebwt3_index(workload)
    if not Path(f"{index}.len.gz").exists():
        if not Path(f"{index}.ssa").exists():
            measure(["ropebwt3", "ssa", "-o", f"{index}.ssa", index])
        lengths = b"".join(b"%s\t%d\n" % (name, len(bases)) for name, bases in read_fasta(index.with_suffix(".fa")))
        Path(f"{index}.len.gz").write_bytes(gzip.compress(lengths))
    return index


def mem_rows(output: Path) -> set[object]:
    """Where a row does not list all its places, the two tools may list different ones."""
    rows = (line.split("\t") for line in output.read_text().splitlines())
    return {(*row[:5], frozenset(row[5:] if row[3:4] == row[4:5] else [])) for row in rows}


def mems(bench: Bench, workloads: list[str], folder: Path) -> None:
    rows = []
    for workload in workloads:
        index, theirs = bench.index(workload, "--both-strands"), ropebwt3_with_positions(bench, workload)
        nothing = folder / "nothing.fa"
        nothing.write_text(">r\nA\n")
        for name, min_length in itertools.product(["short", "long", "unrelated"], [19, 31]):
            reads = bench.workload(workload) / f"{name}.fq"
            some = head(reads, PEER_BASES, folder / "some.fq")
            row: list[object] = [workload, name, min_length]
            for our_flags, their_flags in PLACES:
                ours = query(bench, "hits/mems.tsv", min_length, *our_flags, index)
                peer: Command = ["ropebwt3", "mem", "-t1", "-l", str(min_length), *their_flags, theirs]
                searching = measure([*peer, some], folder / "theirs").seconds - measure([*peer, nothing]).seconds
                measure([*ours, some], folder / "ours")
                require_equal(f"{row}: the MEMs", mem_rows(folder / "ours"), mem_rows(folder / "theirs"))
                slow = 1e9 * searching / count_bases(some)
                fast = 1e9 * search_seconds(bench, [*ours, reads]) / count_bases(reads)
                row += [fast, slow, slow / fast]
            rows.append(row)
    header = ["text", "reads", "min-length", "counts", "ropebwt3", "ratio", "100 places", "ropebwt3 -p", "ratio"]
    print_table("hits/mems.tsv, in ns a base", header, rows)


def mummer_rows(output: Path) -> Iterator[object]:
    """With -c, a reverse match is given by its last base in the query."""
    name, strand = "", "+"
    for fields in map(str.split, output.read_text().splitlines()):
        if fields[0] == ">":
            name, strand = fields[1], "-" if fields[2:] == ["Reverse"] else "+"
        else:
            offset, at, length = map(int, fields[1:])
            yield name, at - 1 if strand == "+" else at - length, strand, fields[0], offset - 1, length


def matches(bench: Bench, _: list[str], folder: Path) -> None:
    data = bench.workload("saureus")
    ours = query(bench, "hits/matches.paf", 31, bench.index("saureus", "--both-strands"), data / "assembly.fa")
    peer: Command = ["mummer", "-maxmatch", "-n", "-b", "-c", "-F", "-l", "31", data / "text.fa", data / "assembly.fa"]
    with (folder / "theirs").open("wb") as out, subprocess.Popen(peer, stdout=out, stderr=subprocess.PIPE) as mummer:
        assert mummer.stderr
        started = [time.perf_counter() for line in mummer.stderr if line.startswith(b"# matching query-file")][0]
    slow = time.perf_counter() - started
    found: set[object] = {(r[0], int(r[2]), r[4], r[5], int(r[7]), int(r[9])) for r in table_of(ours)}
    require_equal("the matches", found, set(mummer_rows(folder / "theirs")))
    fast = search_seconds(bench, ours)
    header = ["matches", "msfs, s", "MUMmer's search, s", "ratio"]
    print_table("hits/matches.paf, for the assembly of saureus", header, [[len(found), fast, slow, slow / fast]])


def coverage(bench: Bench, _: list[str], folder: Path) -> None:
    data = bench.workload("saureus")
    assembly = data / "assembly.fa"
    ours = query(bench, "genomes/coverage.tsv", 31, bench.index("saureus", "--both-strands"), assembly)
    alone = {}
    for name, bases in read_fasta(data / "text.fa"):
        (folder / "one.fa").write_bytes(b">%s\n%s\n" % (name, bases))
        index = folder / f"{name.decode()}.msx"
        measure([bench.msfs, "build", "--both-strands", "--occurrences", "none", "-o", index, folder / "one.fa"])
        alone[name.decode()] = query(bench, "summary.tsv", 31, index, assembly)
    expected: set[object] = set()
    for genome, command in alone.items():
        expected |= {(row[0], row[1], genome, row[5], row[3]) for row in table_of(command)[1:] if row[5] != "0"}
    require_equal("the coverages", {tuple(row) for row in table_of(ours)[1:]}, expected)
    runs = race({"": ours, **alone}, bench.repeats)
    rows: list[list[object]] = [
        ["genomes/coverage.tsv", search_seconds(bench, ours), runs.pop("").seconds],
        [
            "summary.tsv on ten indexes",
            sum(search_seconds(bench, command) for command in alone.values()),
            sum(run.seconds for run in runs.values()),
        ],
    ]
    print_table("Each genome's coverage of the assembly of saureus", ["", "searching, s", "with loading, s"], rows)


def scale(bench: Bench, _: list[str], folder: Path) -> None:
    name, bases = next(read_fasta(bench.workload("haplo") / "assembly.fa"))
    (folder / "part.fa").write_bytes(b">%s\n%s\n" % (name, bases[:SCALE_BASES]))
    rows = []
    for label, patterns in [("2 Mbp of the assembly", folder / "part.fa"), ("3 Mbp of short reads", None)]:
        patterns = patterns or head(bench.workload("haplo") / "short.fq", 3_000_000, folder / "some.fq")
        few, many = (
            search_seconds(bench, query(bench, "genomes/coverage.tsv", 31, index, patterns), repeats=1)
            for index in [bench.index(workload, "--both-strands") for workload in ("haplo", "haplo-10x")]
        )
        rows.append([label, few, many, many / few])
    print_table("genomes/coverage.tsv, in seconds", ["query", "haplo", "haplo-10x", "ratio"], rows)


def repeats(bench: Bench, _: list[str], folder: Path) -> None:
    rows = []
    for name, unit in [("poly-A", "A"), ("satellite", "".join(random.Random(1).choices("ACGT", k=11)))]:
        (folder / "repeat.fa").write_text(f">repeat\n{unit * 1_000_000}\n")
        measure([bench.msfs, "build", "--both-strands", "-o", folder / "repeat.msx", folder / "repeat.fa"])
        for copies in [100, 1_000_000]:
            (folder / "query.fa").write_text(f">query\n{unit * copies}\n")
            command = query(bench, "hits/matches.paf", 31, folder / "repeat.msx", folder / "query.fa")
            run = measure(command, folder / "out.paf")
            count = (folder / "out.paf").read_bytes().count(b"\n")
            rows.append([name, copies, count, 1e9 * search_seconds(bench, command) / count, run.peak_bytes / 1e6])
    header = ["a million copies of", "copies in the query", "matches", "ns a match", "peak MB"]
    print_table("hits/matches.paf in repeats", header, rows)


def write_species(bench: Bench, folder: Path) -> None:
    """A directory of strains for each species, Kraken's library and taxonomy, and reads named for their species."""
    tools = runpy.run_path(str(HERE / "workloads"))
    examples = tools["package"](bench.data, "ragout-examples") / "doc/ragout/examples"
    (folder / "kraken/taxonomy").mkdir(parents=True)
    taxa = {1: "root", **dict(enumerate(SPECIES, 2))}
    nodes = (f"{taxon}\t|\t1\t|\t{'species' if taxon > 1 else 'no rank'}\t|\t\t|\n" for taxon in taxa)
    (folder / "kraken/taxonomy/nodes.dmp").write_text("".join(nodes))
    names = (f"{taxon}\t|\t{name}\t|\t\t|\tscientific name\t|\n" for taxon, name in taxa.items())
    (folder / "kraken/taxonomy/names.dmp").write_text("".join(names))
    library: list[tuple[str, bytes]] = []
    for taxon, (species, left_out) in enumerate(SPECIES.items(), 2):
        (folder / "species" / species).mkdir(parents=True)
        for path in sorted((examples / species / "references").glob("*.fasta.gz")):
            records = [bases.upper() for _, bases in tools["read_fasta"](path)]
            if path.name != f"{left_out}.fasta.gz":
                (folder / "species" / species / path.name).symlink_to(path)
                library += [(f"s{len(library)}.{i}|kraken:taxid|{taxon}", bases) for i, bases in enumerate(records)]
                continue
            genome, rng = b"".join(records), random.Random(species)
            for error, _ in itertools.product([0.005, 0.05], range(READS_PER_SPECIES)):
                read = genome[(start := rng.randrange(len(genome) - 150)) : start + 150]
                edits = ((at, tools["edit"](read[at], 0.0, rng)) for at in tools["sites"](150, error, rng))
                read = tools["apply_edits"](read, edits)
                read = read.translate(tools["COMPLEMENT"])[::-1] if rng.random() < 0.5 else read
                with (folder / f"{error}.fq").open("ab") as out:
                    out.write(b"@%s\n%s\n+\n%s\n" % (species.encode(), read, b"I" * len(read)))
    tools["write_fasta"](folder / "library.fa", library)
    (folder / "nothing.fq").write_text("@r\nA\n+\nI\n")
    measure(["kraken2-build", "--add-to-library", folder / "library.fa", "--no-masking", "--db", folder / "kraken"])
    measure(["kraken2-build", "--build", "--db", folder / "kraken"])


def classify(bench: Bench, _: list[str], scratch: Path) -> None:
    folder = bench.data / "species"
    if not (folder / "kraken/hash.k2d").exists():
        shutil.rmtree(folder, ignore_errors=True)
        write_species(bench, folder)
    index = folder / "species.msx"
    if not index.exists() or index.stat().st_mtime < bench.msfs.stat().st_mtime:
        measure([bench.msfs, "build", "--both-strands", "-o", index, folder / "species"])

    def our_calls(rows: list[list[str]]) -> list[tuple[str, str]]:
        return [(row[0], row[2] if row[4] == "1" else "") for row in rows[1:]]

    def kraken_calls(rows: list[list[str]]) -> list[tuple[str, str]]:
        return [(row[1], ["", "", *SPECIES][int(row[2])]) for row in rows]

    tools: list[tuple[str, Command, Callable[[list[list[str]]], list[tuple[str, str]]]]] = [
        *(
            (f"msfs, min-length {least}", query(bench, "genomes/best.tsv", least, "--by=directory", index), our_calls)
            for least in (31, 21)
        ),
        ("Kraken 2", ["kraken2", "--threads", "1", "--db", folder / "kraken"], kraken_calls),
    ]
    rows = []
    for error, (name, command, calls) in itertools.product([0.005, 0.05], tools):
        reads = folder / f"{error}.fq"
        measure([*command, reads], scratch / "calls")
        called = calls([line.split("\t") for line in (scratch / "calls").read_text().splitlines()])
        tally = Counter("right" if truth == call else "wrong" if call else "none" for truth, call in called)
        runs = race({"all": [*command, reads], "load": [*command, folder / "nothing.fq"]}, bench.repeats)
        speed = 1e9 * (runs["all"].seconds - runs["load"].seconds) / count_bases(reads)
        shares = [f"{tally[kind] / len(called):.3%}" for kind in ("right", "wrong", "none")]
        rows.append([f"{error:.1%}", name, *shares, speed, runs["all"].peak_bytes / 1e6])
    header = ["errors", "tool", "right", "wrong", "no species", "ns a base", "peak MB"]
    print_table("Reads of 150 bp from four strains that were left out", header, rows)


PARTS: dict[str, Callable[[Bench, list[str], Path], None]] = {
    part.__name__: part for part in (size, mems, matches, coverage, scale, repeats, classify)
}


def main() -> None:
    parser = Bench.parser(__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: all")
    parser.add_argument("--workloads", default="saureus,haplo", help="for size and mems (default: %(default)s)")
    options = parser.parse_args()
    if unknown := set(options.parts) - PARTS.keys():
        parser.error(f"no part is called {unknown.pop()}")
    bench = Bench.of(options)
    bench.data.mkdir(parents=True, exist_ok=True)
    for part in options.parts or PARTS:
        with tempfile.TemporaryDirectory(dir=bench.data) as folder:
            PARTS[part](bench, options.workloads.split(","), Path(folder))


if __name__ == "__main__":
    main()
