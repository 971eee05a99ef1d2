#!/usr/bin/env python3
"""Measure the compact layout beside the flat one, with both strands, and print the tables of docs/benchmarks.md.

parts:
  search   the indexes' sizes, and the time of `ms` and of `mems.bed`, once both layouts have given the same `ms`
  avx2     `ms` with MSFS_CPU=avx2
  minibwa  MEMs of 19 and of 31 or more, beside `minibwa fastmap`
  build    time and memory, beside the flat layout or ropebwt3
  odd      `search` on a text rich in A, T and simple repeats, and on one of millions of short records
  genome   build a stand-in for a human genome, and search it through a mount. It takes 16 GB, and is not a default
"""

import filecmp
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import peers
from harness import COMPLEMENT, Bench, Command, count_bases, measure, note, print_table, race
from peers import Tool
from scale import count_wrong_matches, searched_megabytes
from speed import MSFS, READ_SETS, Study

FLAT = "flat"
QUERIES = [f"{read_set}.fq" for read_set in READ_SETS] + ["assembly.fa"]
# The bytes of each query that is timed, so that its search outlasts the noise of loading.
QUERY_BYTES = [150_000_000, 60_000_000, 60_000_000, 150_000_000]
ODD_LENGTH = 24_000_000


def query_tool(name: str, start: Command, index: Path, flags: Command) -> Tool:
    return Tool(name, [index], lambda path: [*start, "query", "-t1", *flags, index, path], peers.bed_mems)


class Layouts:
    def __init__(self, bench: Bench, scratch: Path, beside: Path | None) -> None:
        self.bench, self.scratch, self.beside = bench, scratch, beside
        self.study = Study(bench, scratch, [], 1_000_000)

    def indexes(self, workload: str) -> list[Path]:
        flat = ["--layout", FLAT, "--occurrences", "none"]
        return [self.bench.index(workload, "--both-strands"), self.bench.index(workload, "--both-strands", *flat)]

    def tools(self, indexes: list[Path], *flags: str, level: str = "best") -> list[Tool]:
        programs = self.bench.msfs, self.beside or self.bench.msfs
        return [
            query_tool(name, ["env", f"MSFS_CPU={level}", program], index, flags)
            for name, program, index in zip((MSFS, FLAT), programs, indexes)
        ]

    def time(self, tools: list[Tool], folder: Path, shrink: int = 1) -> list[str]:
        """For each query, the compact layout's nanoseconds a base, and the flat one's."""
        paths = [self.study.repeated(folder / name, size // shrink) for name, size in zip(QUERIES, QUERY_BYTES)]
        (self.scratch / "tiny.fa").write_text(">tiny\nACGT\n")
        costs = self.study.costs(tools, {tool.name: paths for tool in tools}, self.scratch / "tiny.fa")
        for path in paths:
            path.unlink()
        return [f"{ours:.3g} / {flat:.3g} = {ours / flat:.2f}" for ours, flat in zip(costs[MSFS][1], costs[FLAT][1])]

    def compare(self, texts: dict[Path, list[Path]]) -> None:
        lengths, positions = [], []
        for folder, indexes in texts.items():
            for name in QUERIES:
                for tool in self.tools(indexes):
                    measure(tool.query(folder / name), self.scratch / tool.name)
                if not filecmp.cmp(self.scratch / MSFS, self.scratch / FLAT, shallow=False):
                    sys.exit(f"the layouts differ on {folder / name}")
            sizes = " / ".join(f"{searched_megabytes(self.bench.msfs, index):.1f}" for index in indexes)
            lengths.append([folder.name, sizes, *self.time(self.tools(indexes), folder)])
            positions.append([folder.name, *self.time(self.tools(indexes, "--view", "mems.bed"), folder, 3)])
        print_table("ms, ns a base: compact / flat", ["text", "MB", *QUERIES], lengths)
        print_table("mems.bed, ns a base: compact / flat", ["text", *QUERIES], positions)

    def search(self, workloads: list[str]) -> None:
        self.compare({self.bench.workload(name): self.indexes(name) for name in workloads})

    def avx2(self, workloads: list[str]) -> None:
        rows = [[w, *self.time(self.tools(self.indexes(w), level="avx2"), self.bench.data / w)] for w in workloads]
        print_table("ms with AVX2, ns a base: compact / flat", ["text", *QUERIES], rows)

    def minibwa(self, workloads: list[str]) -> None:
        for workload in workloads if shutil.which("minibwa") else []:
            for length in "19", "31":
                ours = self.study.msfs(workload, "--view", "mems.bed", "--min-length", length)
                theirs = peers.minibwa(self.bench.workload(workload), length)
                Study(self.bench, self.scratch, [], 15_000_000).compare_on_reads(
                    f"{workload}: MEMs of {length} or more", workload, ours, ours, [theirs]
                )

    def build(self, workloads: list[str]) -> None:
        rows = []
        for workload in workloads:
            text, out = self.bench.workload(workload) / "text.fa", self.scratch / "built"
            flat: Command = [self.beside, "build"] if self.beside else [self.bench.msfs, "build", "--layout", FLAT]
            rest: Command = ["--both-strands", "-o", f"{out}.msx", text]
            commands: dict[str, Command] = {MSFS: [self.bench.msfs, "build", *rest]}
            if workload.startswith("haplo") or not shutil.which("ropebwt3"):
                commands[FLAT] = [*flat, *rest]
            else:
                commands["ropebwt3"] = ["ropebwt3", "build", "-t2", "-d", "-o", out, text]
            (_, ours), (other, theirs) = race(commands, 1).items()
            rows.append([workload, ours.seconds, ours.peak_bytes / 1e6, other, theirs.seconds, theirs.peak_bytes / 1e6])
        print_table("Building", ["text", "s", "peak MB", "beside", "its s", "its peak MB"], rows)

    def write_odd(self, name: str, records: list[bytes]) -> Path:
        """The queries are as a workload's, but with substitutions only, and unrelated reads of even composition."""
        folder = self.scratch / name
        folder.mkdir()
        rng = random.Random(name)
        (folder / "text.fa").write_bytes(b"".join(b">%d\n%b\n" % pair for pair in enumerate(records)))
        whole = b"".join(records)

        def mutated(length: int, rate: float) -> bytes:
            start = rng.randrange(len(whole) - length)
            bases = bytearray(whole[start : start + length])
            for _ in range(int(length * rate * 4 / 3 + rng.random())):
                bases[rng.randrange(length)] = rng.choice(b"ACGT")
            return bytes(bases) if rng.random() < 0.5 else bytes(bases).translate(COMPLEMENT)[::-1]

        unrelated = [rng.randbytes(150).translate(b"ACGT" * 64) for _ in range(40_000)]
        sets = [mutated(150, 0.005) for _ in range(40_000)], [mutated(10_000, 0.05) for _ in range(600)], unrelated
        for query, reads in zip(QUERIES, sets):
            (folder / query).write_bytes(b"".join(b"@r\n%b\n+\n%b\n" % (read, b"I" * len(read)) for read in reads))
        (folder / "assembly.fa").write_bytes(b">sample\n%b\n" % mutated(ODD_LENGTH // 4, 0.001))
        return folder

    def odd(self, _: list[str]) -> None:
        rng = random.Random(1)
        skewed = b"A" * 110 + b"T" * 110 + b"C" * 18 + b"G" * 18
        parts = [
            rng.randbytes(rng.randrange(200)).translate(skewed)
            + rng.choice([b"A", b"T", b"AT", b"AT", b"AAT", b"TTTA", b"AATAT"]) * rng.randrange(4, 20)
            for _ in range(ODD_LENGTH // 130)
        ]
        short = [rng.randbytes(rng.randrange(5, 20)).translate(b"ACGT" * 64) for _ in range(ODD_LENGTH // 12)]
        texts, rows = {}, []
        for folder in self.write_odd("AT-rich", [b"".join(parts)]), self.write_odd("short records", short):
            texts[folder] = [folder / f"{layout}.msx" for layout in ("compact", FLAT)]
            for index in texts[folder]:
                flags = ["--both-strands", "--layout", index.stem]
                run = measure([self.bench.msfs, "build", *flags, "-o", index, folder / "text.fa"])
                rows.append([folder.name, index.stem, run.seconds, run.peak_bytes / 1e6])
        print_table("Building odd texts", ["text", "layout", "s", "peak MB"], rows)
        self.compare(texts)

    def genome(self, _: list[str]) -> None:
        folder = self.bench.workload("genome")
        index, mount = self.bench.index("genome", "--both-strands"), self.scratch / "mount"
        wrong = count_wrong_matches(self.bench, index, folder / "text.fa", self.scratch / "planted.fa")
        source = self.scratch / "source"
        source.mkdir()
        mount.mkdir()
        (source / "genome.msx").symlink_to(index)
        start: Command = [self.bench.msfs, "mount", "-f", "-o", f"state={self.scratch}/state", source, mount]
        rows: list[list[object]] = []
        with subprocess.Popen(start) as daemon:
            try:
                subprocess.run(["timeout", "10", "sh", "-c", 'until [ -e "$0" ]; do sleep 0.1; done', mount / "genome"])
                for name in QUERIES[:1] + QUERIES:
                    script = 'cat "$1" > "$0/query" && cat "$0/result"'
                    run = measure(["sh", "-c", script, mount / "genome", folder / name])
                    cost = run.seconds * 1e9 / count_bases(folder / name)
                    rows.append([name if rows else "loading", run.seconds, cost])
                peak = Path(f"/proc/{daemon.pid}/status").read_text().split("VmHWM:")[1].split()[0]
            finally:
                measure([self.bench.msfs, "unmount", mount])
        size = searched_megabytes(self.bench.msfs, index)
        title = f"genome: {size:,.0f} MB; the daemon's peak {int(peak) * 1.024e-3:,.0f} MB; {wrong} matches wrong"
        print_table(title, ["through the mount", "s", "ns a base"], rows)
        if wrong:
            sys.exit(1)


def main() -> None:
    workloads = {
        "search": ["saureus", "hpylori", "vcholerae", "haplo", "haplo-10x", "chrx", "genome-10th"],
        "avx2": ["saureus", "haplo", "chrx"],
        "minibwa": ["saureus", "chrx"],
        "build": ["saureus", "haplo", "haplo-10x", "chrx", "genome-10th"],
        "odd": [],
        "genome": [],
    }
    parser = Bench.parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=list(workloads), default=list(workloads)[:-1])
    parser.add_argument("--workloads", nargs="+", help="in place of each part's own")
    parser.add_argument("--beside", type=Path, help="an older msfs, to build and search the flat layout with")
    options = parser.parse_args()
    bench = Bench.of(options)
    for part in options.parts:
        note(f"measuring {part}")
        with tempfile.TemporaryDirectory() as scratch:
            getattr(Layouts(bench, Path(scratch), options.beside), part)(options.workloads or workloads[part])


if __name__ == "__main__":
    main()
