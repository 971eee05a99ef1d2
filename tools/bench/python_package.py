#!/usr/bin/env python3
"""The Python package beside `msfs query -t 1`, and a mapped index beside a copied one.

Run it with an interpreter that has the package installed.
"""

import multiprocessing
import re
import time
import timeit
from collections.abc import Callable
from multiprocessing.queues import Queue
from multiprocessing.synchronize import Barrier
from pathlib import Path

import msfs
from harness import Bench, Command, print_table, race

BATCH = 100_000
READ_LENGTH = 400
PROCESSES = 8


def fastest(call: Callable[[], object], repeats: int) -> float:
    return min(timeit.repeat(call, number=1, repeat=repeats))


def sequences(fastq: Path) -> list[str]:
    return fastq.read_text().splitlines()[1::4]


def batch_rows(bench: Bench, workload: str, path: Path) -> list[list[object]]:
    """The command's time is without that of starting and loading, which an empty query shows."""
    lines = (bench.workload(workload) / "short.fq").read_text().splitlines(keepends=True)[: 4 * BATCH]
    fastq = bench.data / workload / "batch.fq"
    fastq.write_text("".join(lines))
    reads = sequences(fastq)
    rows: list[list[object]] = []
    with msfs.Index(path) as index:
        calls: list[tuple[str, Command, Callable[[], object]]] = [
            ("ms", [], lambda: index.ms(reads)),
            ("mems", ["--view", "mems.bed"], lambda: index.mems(reads)),
            ("mems, 31", ["--view", "mems.bed", "--min-length", "31"], lambda: index.mems(reads, 31)),
        ]
        for name, flags, call in calls:
            query: Command = [bench.msfs, "query", "-t1", *flags, path]
            runs = race({"reads": [*query, fastq], "empty": query}, bench.repeats)
            whole, search = runs["reads"].seconds, runs["reads"].seconds - runs["empty"].seconds
            seconds = fastest(call, bench.repeats)
            rows.append([workload, name, 1000 * seconds, 1000 * whole, seconds / whole, seconds / search])
    fastq.unlink()
    return rows


def single_row(bench: Bench, workload: str, path: Path) -> list[object]:
    """Each read is searched once, so that its part of the index is not in the processor's cache."""
    row: list[object] = [workload]
    with msfs.Index(path) as index:
        for name in "long.fq", "unrelated.fq":
            letters = "".join(sequences(bench.workload(workload) / name))[: 10_000 * READ_LENGTH]
            reads = [letters[at : at + READ_LENGTH] for at in range(0, len(letters), READ_LENGTH)]
            calls: list[Callable[[str], object]] = [index.ms, lambda read: index.mems(read, 31)]
            row += [1e6 * fastest(lambda: list(map(call, reads)), bench.repeats) / len(reads) for call in calls]
    return row


def share_of_memory(path: Path, reads: list[str], mmap: bool, all_ready: Barrier, out: "Queue[int]") -> None:
    """Pss divides each page among the processes that have it."""

    def bytes_held() -> int:
        return 1024 * int(re.findall(r"^Pss: +(\d+)", Path("/proc/self/smaps_rollup").read_text(), re.M)[0])

    all_ready.wait()
    before = bytes_held()
    all_ready.wait()
    with msfs.Index(path, mmap=mmap) as index:
        index.mems(reads, 31)
        all_ready.wait()
        out.put(bytes_held() - before)
        all_ready.wait()


def memory_of_processes(path: Path, reads: list[str], mmap: bool) -> int:
    all_ready = multiprocessing.Barrier(PROCESSES)
    out: "Queue[int]" = multiprocessing.Queue()
    for _ in range(PROCESSES):
        multiprocessing.Process(target=share_of_memory, args=(path, reads, mmap, all_ready, out)).start()
    return sum(out.get() for _ in range(PROCESSES))


def mapping_rows(bench: Bench, workload: str, path: Path) -> list[list[object]]:
    reads = sequences(bench.workload(workload) / "long.fq")
    rows: list[list[object]] = []
    for mmap in False, True:
        opening = fastest(lambda: msfs.Index(path, mmap=mmap, threads=1).close(), bench.repeats)
        with msfs.Index(path, mmap=mmap) as index:
            started = time.perf_counter()
            index.mems(reads, 31)
            first = time.perf_counter() - started
        memory = memory_of_processes(path, reads[:200], mmap)
        speed = 1e9 * first / sum(map(len, reads))
        rows.append([workload, "mapped" if mmap else "copied", 1000 * opening, speed, memory / 1e6])
    return rows


def main() -> None:
    parser = Bench.parser(__doc__)
    parser.add_argument("workloads", nargs="*", default=["saureus", "chrx"])
    options = parser.parse_args()
    bench = Bench.of(options)
    paths = {workload: bench.index(workload, "--both-strands") for workload in options.workloads}
    print_table(
        f"{BATCH:,} short reads in one call",
        ["text", "call", "Python, ms", "msfs query -t 1, ms", "ratio", "ratio without loading"],
        [row for item in paths.items() for row in batch_rows(bench, *item)],
    )
    print_table(
        f"one read of {READ_LENGTH} bases a call, µs",
        ["text", "long: ms", "long: mems, 31", "unrelated: ms", "unrelated: mems, 31"],
        [single_row(bench, *item) for item in paths.items()],
    )
    print_table(
        "a mapped index, from the page cache",
        ["text", "index", "opening, ms", "then long reads, ns a base", f"{PROCESSES} processes, MB"],
        [row for item in paths.items() for row in mapping_rows(bench, *item)],
    )


if __name__ == "__main__":
    main()
