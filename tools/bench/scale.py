#!/usr/bin/env python3
"""Measure how the default engine's build scales, with both strands, and hold each figure to its target.

  peers    saureus and haplo against `ropebwt3 build`, on one thread and on all
  growth   haplo against haplo-10x: time, memory, size and query time
  large    haplo-25x, past 2^32 symbols: one shard, and matches planted in its last record
  hard     texts that suit prefix-free parsing badly
  human    what 20 and 100 human haplotypes would add to one genome, as in docs/clusters.md

The exit status is 1 if a target is missed. Builds that take over half a minute run once, whatever --repeats is.
"""

import json
import mmap
import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from harness import COMPLEMENT, Bench, Command, Run, measure, note, print_table, race

CORES = len(os.sched_getaffinity(0))
PLANTED_COUNT = 20
# Long enough to hold a mix of variants that no other haplotype has.
PLANTED_LENGTH = 100_000
HARD_LENGTH = 20_000_000
# A human haplotype is 310 times as long as a simulated one, and past 2^32 a position takes 5 bytes and not 4.
HUMAN_SCALE = 310 * 5 / 4

# What is measured, its value, and the most that it may be.
Target = tuple[str, float, float]


def build_command(bench: Bench, text: Path, index: Path, threads: int = CORES) -> Command:
    return [bench.msfs, "build", "--both-strands", "-t", str(threads), "-o", index, text]


def output_of(command: Command) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def facts(bench: Bench, index: Path) -> dict[str, int]:
    info = json.loads(output_of([bench.msfs, "info", "--json", index]))
    return {key: info.get(key) or 0 for key in ("length", "bytes", "shards", "r", "chi")}


def searched_megabytes(msfs: Path, index: Path) -> float:
    """Without the sections that only hits/ and genomes/ load."""
    info = json.loads(subprocess.check_output([msfs, "info", "--json", index]))
    unused = sum(size for name, size in info["sections"].items() if name.startswith("occurrences."))
    return float(info["bytes"] - unused) / 1e6


def print_builds(title: str, bench: Bench, builds: dict[Path, Run]) -> None:
    rows = []
    for index, run in builds.items():
        info = facts(bench, index)
        cost = [run.seconds, run.cpu_seconds, run.peak_bytes / 1e6]
        rows.append([index.stem, info["length"] / 1e6, *cost, info["bytes"] / 1e6, info["r"], info["chi"]])
    print_table(f"{title}, {CORES} threads", ["text", "Mbp", "s", "CPU s", "peak MB", "index MB", "r", "chi"], rows)


def peers(bench: Bench, scratch: Path) -> Iterator[Target]:
    rows = []
    for name, repeats, time_limit in ("saureus", bench.repeats, 2.0), ("haplo", 1, 1.0):
        text = bench.workload(name) / "text.fa"
        for threads in sorted({1, CORES}):
            commands: dict[str, Command] = {
                "msfs": build_command(bench, text, scratch / "x.msx", threads),
                "ropebwt3": ["ropebwt3", "build", f"-t{threads}", "-d", "-o", scratch / "x.fmd", text],
            }
            ours, theirs = race(commands, repeats).values()
            rows.append([name, threads, ours.seconds, theirs.seconds, ours.peak_bytes / 1e6, theirs.peak_bytes / 1e6])
            yield f"{name}, -t {threads}: time over ropebwt3's", ours.seconds / theirs.seconds, time_limit
            if name == "haplo":
                yield f"{name}, -t {threads}: memory over ropebwt3's", ours.peak_bytes / theirs.peak_bytes, 0.5
    print_table("Build against ropebwt3", ["text", "threads", "msfs s", "ropebwt3 s", "msfs MB", "ropebwt3 MB"], rows)


def search_seconds(bench: Bench, indexes: list[Path], reads: Path) -> list[float]:
    """On one thread, less the time to load each index."""
    commands: dict[str, Command] = {
        f"{index} {query}": [bench.msfs, "query", "-t", "1", index, query, query, query]
        for index in indexes
        for query in (reads, Path(os.devnull))
    }
    runs = list(race(commands, bench.repeats).values())
    return [full.seconds - empty.seconds for full, empty in zip(runs[::2], runs[1::2])]


def growth(bench: Bench, scratch: Path) -> Iterator[Target]:
    small, large = indexes = [scratch / "haplo.msx", scratch / "haplo-10x.msx"]
    builds = {}
    for index, repeats in (small, bench.repeats), (large, 1):
        command = build_command(bench, bench.workload(index.stem) / "text.fa", index)
        builds[index] = race({index.stem: command}, repeats)[index.stem]
    print_builds("Ten times the haplotypes", bench, builds)
    yield "haplo-10x: peak GB", builds[large].peak_bytes / 1e9, 2.0
    yield "haplo-10x: time over haplo's", builds[large].seconds / builds[small].seconds, 12.0
    yield "haplo-10x: index over haplo's", facts(bench, large)["bytes"] / facts(bench, small)["bytes"], 2.0
    for reads in "short.fq", "long.fq", "unrelated.fq":
        on_small, on_large = search_seconds(bench, indexes, bench.workload("haplo") / reads)
        yield f"haplo-10x: time for {reads} over haplo's", on_large / on_small, 1.5


def last_record(fasta: Path) -> tuple[str, bytes]:
    with fasta.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        header, _, lines = data[data.rfind(b">") + 1 :].partition(b"\n")
    return header.split()[0].decode(), lines.replace(b"\n", b"")


def count_wrong_matches(bench: Bench, index: Path, text: Path, query: Path) -> int:
    """Plant stretches of the last record, from end to end and on either strand, between Ns."""
    name, bases = last_record(text)
    expected = []
    with query.open("wb") as out:
        for number in range(PLANTED_COUNT):
            start = (len(bases) - PLANTED_LENGTH) * number // (PLANTED_COUNT - 1)
            stretch = bases[start : start + PLANTED_LENGTH]
            strand = "+-"[number % 2]
            out.write(b">%d\nNN%bN\n" % (number, stretch if strand == "+" else stretch.translate(COMPLEMENT)[::-1]))
            region = f"{name}:{start + 1}-{start + PLANTED_LENGTH}"
            expected.append(f"{number}\t2\t{2 + PLANTED_LENGTH}\t{region}\t0\t{strand}")
    found = output_of([bench.msfs, "query", "--view", "mems.bed", index, query]).splitlines()
    return max(len(set(expected) - set(found)), len(set(found) - set(expected)))


def large(bench: Bench, scratch: Path) -> Iterator[Target]:
    text = bench.workload("haplo-25x") / "text.fa"
    index = scratch / "haplo-25x.msx"
    run = measure([*build_command(bench, text, index), "--memory", str(6 * 10**9)])
    print_builds("Past 2^32", bench, {index: run})
    yield "haplo-25x: peak GB", run.peak_bytes / 1e9, 6.0
    yield "haplo-25x: shards", facts(bench, index)["shards"], 1
    wrong = count_wrong_matches(bench, index, text, scratch / "planted.fa")
    yield f"haplo-25x: wrong answers for {PLANTED_COUNT} planted matches", wrong, 0


def hard_texts() -> Iterator[tuple[str, bytes]]:
    rng = random.Random(1)

    def bases(length: int) -> bytes:
        return rng.randbytes(length).translate(b"ACGT" * 64)

    yield "random", bases(HARD_LENGTH)
    yield "run of N", bases(1000) + b"N" * HARD_LENGTH + bases(1000)
    yield "run of A", bases(1000) + b"A" * HARD_LENGTH + bases(1000)
    for period in 2, 5, 171:
        yield f"tandem repeat of {period}", bases(period) * (HARD_LENGTH // period)
    yield "N after every 9 bases", b"N".join(rng.choices([bases(9) for _ in range(1000)], k=HARD_LENGTH // 10))


def hard(bench: Bench, scratch: Path) -> Iterator[Target]:
    builds = {}
    for name, bases in hard_texts():
        (scratch / "hard.fa").write_bytes(b">hard\n%b\n" % bases)
        index = scratch / f"{name}.msx"
        builds[index] = measure(build_command(bench, scratch / "hard.fa", index))
    print_builds("Hard texts", bench, builds)
    novel, *others = builds.values()
    yield "hard texts: worst time over random text's", max(run.seconds for run in others) / novel.seconds, 1.0
    yield "hard texts: worst memory over random text's", max(run.peak_bytes for run in others) / novel.peak_bytes, 1.0


def copy_records(source: Path, target: Path, count: int) -> None:
    with source.open("rb") as lines, target.open("wb") as out:
        for line in lines:
            count -= line.startswith(b">")
            if count < 0:
                return
            out.write(line)


def human(bench: Bench, scratch: Path) -> Iterator[Target]:
    """Build short haplotypes, and scale up what they add to the first."""
    builds = {}
    costs = {}
    for count in 1, 20, 100:
        copy_records(bench.workload("haplo-10x") / "text.fa", scratch / "shard.fa", count)
        index = scratch / f"{count} haplotypes.msx"
        run = builds[index] = measure(build_command(bench, scratch / "shard.fa", index))
        costs[count] = [searched_megabytes(bench.msfs, index) / 1e3, run.peak_bytes / 1e9, run.cpu_seconds / 3600]
    print_builds("Haplotypes of 10 Mbp", bench, builds)
    rows = [[count, *((cost - one) * HUMAN_SCALE for cost, one in zip(costs[count], costs[1]))] for count in (20, 100)]
    print_table("Added to one human genome", ["haplotypes", "index GB", "GB to build", "CPU hours"], rows)
    yield from ()


PARTS: dict[str, Callable[[Bench, Path], Iterator[Target]]] = {
    part.__name__: part for part in (peers, growth, large, hard, human)
}


def main() -> None:
    parser = Bench.parser(__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: all")
    options = parser.parse_args()
    for unknown in set(options.parts) - PARTS.keys():
        parser.error(f"no part is called '{unknown}'")
    parts = options.parts or list(PARTS)
    if "peers" in parts and not shutil.which("ropebwt3"):
        sys.exit("ropebwt3 is not on PATH; install it, or name the other parts")
    bench = Bench.of(options)
    bench.data.mkdir(parents=True, exist_ok=True)
    targets: list[Target] = []
    for part in parts:
        note(f"measuring {part}")
        with tempfile.TemporaryDirectory(dir=bench.data) as scratch:
            targets += PARTS[part](bench, Path(scratch))
    rows = [[*target, "met" if target[1] <= target[2] else "MISSED"] for target in targets]
    print_table("Targets", ["figure", "measured", "at most", "verdict"], rows)
    sys.exit(any(value > limit for _, value, limit in targets))


if __name__ == "__main__":
    main()
