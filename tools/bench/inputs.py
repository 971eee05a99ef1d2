#!/usr/bin/env python3
"""What reading costs: the same short reads in each format, and an assembly. It needs samtools."""

import subprocess
import tempfile
from pathlib import Path

from harness import Bench, Command, count_bases, measure, print_table, race
from threads import timing


def write_queries(folder: Path, scratch: Path) -> dict[str, Path]:
    reads = folder / "short.fq"
    converters: dict[str, Command] = {
        "gzip": ["gzip", "-c", reads],
        "SAM": ["samtools", "import", "-O", "sam", reads],
        "BAM": ["samtools", "import", "-O", "bam", reads],
        "CRAM": ["samtools", "import", "-O", "cram", reads],
    }
    for name, command in converters.items():
        measure(command, scratch / name)
    return {"assembly": folder / "assembly.fa", "FASTQ": reads, **{name: scratch / name for name in converters}}


def cost(msfs: Path, index: Path, query: Path, bases: int, repeats: int) -> list[float | str]:
    """Nanoseconds a base, for reading and for the whole query."""
    try:
        runs = [timing([msfs, "query", "-t1", "--view", "summary.tsv", index, query]) for _ in range(repeats)]
    except subprocess.CalledProcessError:
        return ["refused", ""]
    return [1e9 * min(run.reading for run in runs) / bases, 1e9 * min(run.whole for run in runs) / bases]


def main() -> None:
    parser = Bench.parser(__doc__)
    parser.add_argument("workload", nargs="?", default="saureus")
    parser.add_argument("--beside", type=Path, help="another msfs to measure, which may be older")
    options = parser.parse_args()
    bench = Bench.of(options)
    programs = [bench.msfs, *([options.beside] if options.beside else [])]
    folder = bench.workload(options.workload)
    rows = []
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        # An older msfs may not read a newer one's index.
        index = Path(scratch) / "text.msx"
        measure([programs[-1], "build", "--both-strands", "-o", index, folder / "text.fa"])
        for name, query in write_queries(folder, Path(scratch)).items():
            bases = count_bases(query if name == "assembly" else folder / "short.fq")
            rows.append([name, *(x for msfs in programs for x in cost(msfs, index, query, bases, bench.repeats))])
    heading = ["query", "reading", "whole query", "the other's reading", "its whole query"]
    print_table("one thread, ns a base", heading[: len(rows[0])], rows)
    starts = race({str(msfs): [msfs, "--version"] for msfs in programs}, 100)
    print_table("starting", ["program", "ms"], [[name, 1e3 * run.seconds] for name, run in starts.items()])


if __name__ == "__main__":
    main()
