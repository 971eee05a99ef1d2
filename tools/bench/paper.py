#!/usr/bin/python3
"""The engines grid, skyline and ball: their targets, and the experiments that the paper lacks.

  speed     time beside `ropebwt3 mem -l1` on reads, and on contigs beside reads
  size      grid's index beside ropebwt3's, and its growth from 5 to 20 haplotypes
  equality  the same matching statistics as the default engine, on saureus and 16s
  space     engines-space.svg: size as copies are added, beside the paper's bounds
  time      engines-time.svg: time against the pattern's length

The plots need matplotlib. The exit status is 1 if a target is missed.
"""

import filecmp
import functools
import itertools
import json
import math
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import ROOT, Bench, Command, Run, count_bases, measure, print_table, race, read_fasta, save_figure

PREFIXES = {
    "suffixient": ("rlz.", "suffixient."),
    "ball": ("blocks.", "attractor.", "skyline.", "ball."),
    "skyline": ("blocks.", "attractor.", "skyline."),
    "grid": ("blocks.", "attractor."),
}
ALL_ENGINES = ("--both-strands", "--engine", ",".join(PREFIXES))
BALL_ALONE = "ball, no hand-over"
PAPERS = ("grid", "skyline", "ball", BALL_ALONE)
DELTA_BOUND = "δ lg(n/δ) words"
Z_BOUND = "z lg z words"

STYLES = {
    "suffixient": ("#0072b2", "o-"),
    "grid": ("#009e73", "s-"),
    "skyline": ("#e69f00", "^-"),
    "ball": ("#d55e00", "v-"),
    BALL_ALONE: ("#cc79a7", "d-"),
    DELTA_BOUND: ("#555555", "--"),
    Z_BOUND: ("#555555", ":"),
}

Row = list[object]


@dataclass(frozen=True)
class Panel:
    title: str
    x: Sequence[int]
    series: Mapping[str, Sequence[float]]


def sequences(path: Path) -> Iterator[bytes]:
    return (bases for _, bases in read_fasta(path))


def write_fasta(path: Path, records: Iterable[bytes]) -> Path:
    with path.open("wb") as out:
        out.writelines(b">%d\n%s\n" % record for record in enumerate(records, 1))
    return path


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def draw(path: Path, panels: Sequence[Panel], x_label: str, y_label: str, y_scale: str) -> None:
    with save_figure(path) as figure:
        for axes, panel in zip(figure.subplots(1, len(panels), sharey=True), panels):
            for name, values in panel.series.items():
                colour, style = STYLES[name]
                axes.semilogx(panel.x, values, style, color=colour, label=name, markersize=4, linewidth=1.3)
            axes.set(title=panel.title, xlabel=x_label, ylabel=y_label, yscale=y_scale)
            axes.set_xticks(panel.x, [str(x) for x in panel.x])
            axes.set_xticks([], minor=True)
            axes.yaxis.set_major_formatter("{x:,g}")
            axes.grid(alpha=0.3)
            axes.label_outer()
            rows = [[x, *values] for x, *values in zip(panel.x, *panel.series.values())]
            print_table(f"{panel.title}: {y_label}", [x_label, *panel.series], rows)
        if y_scale == "linear":
            axes.set_ylim(bottom=0)
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)


@dataclass(frozen=True)
class Study:
    bench: Bench
    scratch: Path
    plots: Path

    def query(self, workload: str, engine: str, patterns: Path) -> Command:
        if engine == BALL_ALONE:
            index = self.bench.index(workload, "--both-strands", "--engine", "ball", "--handover", "100000000")
        else:
            index = self.bench.index(workload, *ALL_ENGINES)
        return [self.bench.msfs, "query", "-t", "1", "--engine", engine.split(",")[0], index, patterns]

    def first_reads(self, name: str, count: int) -> Path:
        path = self.scratch / name
        with (self.bench.workload("saureus") / name).open("rb") as lines:
            path.write_bytes(b"".join(itertools.islice(lines, 4 * count)))
        return path

    def ms_file(self, workload: str, engine: str, patterns: Path) -> Path:
        return self.scratch / f"{workload}-{engine}-{patterns.name}.ms"

    @functools.cache
    def answer(self, workload: str, engine: str, patterns: Path) -> Run:
        """Write the ms_file, once."""
        return measure(self.query(workload, engine, patterns), self.ms_file(workload, engine, patterns))

    @functools.cache
    def loading(self, engine: str) -> float:
        one_base = write_fasta(self.scratch / "one.fa", [b"A"])
        return race({engine: self.query("saureus", engine, one_base)}, self.bench.repeats)[engine].cpu_seconds

    def microseconds_a_base(self, engine: str, run: Run, patterns: Path) -> float:
        return (run.cpu_seconds - self.loading(engine)) * 1e6 / count_bases(patterns)

    def describe(self, records: Iterable[bytes], *flags: str) -> Any:
        """The `info` of an index of these records."""
        index = self.scratch / "part.msx"
        measure([self.bench.msfs, "build", "-o", index, *flags, write_fasta(self.scratch / "part.fa", records)])
        return json.loads(subprocess.check_output([self.bench.msfs, "info", "--json", index]))

    def speed(self) -> list[Row]:
        reads = self.first_reads("short.fq", 4000)
        contigs = self.bench.workload("saureus") / "assembly.fa"
        peer: Command = ["ropebwt3", "mem", "-t1", "-l1", self.bench.ropebwt3_index("saureus")]
        commands = {engine: self.query("saureus", engine, reads) for engine in PAPERS}
        commands |= {"ropebwt3": [*peer, reads], "loading": [*peer, write_fasta(self.scratch / "one.fa", [b"A"])]}
        runs = race(commands, self.bench.repeats)
        theirs = (runs["ropebwt3"].cpu_seconds - runs["loading"].cpu_seconds) * 1e6 / count_bases(reads)
        rows: list[Row] = []
        for engine in PAPERS:
            on_reads = self.microseconds_a_base(engine, runs[engine], reads)
            on_contigs = self.microseconds_a_base(engine, self.answer("saureus", engine, contigs), contigs)
            met = on_reads <= 25 * theirs and on_contigs <= 5 * on_reads
            rows.append([engine, on_reads, on_reads / theirs, on_contigs, on_contigs / on_reads, verdict(met)])
        header = ["engine", "reads", "times ropebwt3 (at most 25)", "contigs", "times reads (at most 5)", "target"]
        print_table(f"saureus, one thread: µs a base, where ropebwt3 takes {theirs:.3g}", header, rows)
        return rows

    def size(self) -> list[Row]:
        flags = ("--both-strands", "--engine", "grid")
        text = self.bench.workload("haplo") / "text.fa"
        five = self.describe(itertools.islice(sequences(text), 5), *flags)["bytes"]
        twenty = self.bench.index("haplo", *flags).stat().st_size
        theirs = self.bench.ropebwt3_index("haplo").stat().st_size
        rows: list[Row] = [
            ["MB, 20 haplotypes", twenty / 1e6, theirs / 1e6, verdict(twenty <= theirs)],
            ["% growth from 5 haplotypes", 100 * (twenty / five - 1), 30, verdict(twenty < 1.3 * five)],
        ]
        print_table("grid on haplo, both strands", ["measure", "grid", "limit", "target"], rows)
        return rows

    def equality(self) -> list[Row]:
        reads = [self.first_reads(*part) for part in (("short.fq", 1000), ("long.fq", 10), ("unrelated.fq", 300))]
        cases = [("saureus", path) for path in reads]
        cases += [(workload, self.bench.workload(workload) / "assembly.fa") for workload in ("saureus", "16s")]
        rows: list[Row] = []
        for workload, patterns in cases:
            for engine in ("suffixient", *PAPERS):
                self.answer(workload, engine, patterns)
            right = self.ms_file(workload, "suffixient", patterns)
            wrong = [e for e in PAPERS if not filecmp.cmp(right, self.ms_file(workload, e, patterns), shallow=False)]
            differing = "; ".join(wrong) or "none"
            rows.append([workload, patterns.name, count_bases(patterns), differing, verdict(not wrong)])
        header = ["text", "query", "bases", "engines that differ", "target"]
        print_table("Equality with the default engine", header, rows)
        return rows

    def space_panel(self, title: str, records: Sequence[bytes], counts: Sequence[int]) -> Panel:
        series: dict[str, list[float]] = {name: [] for name in (*PREFIXES, DELTA_BOUND, Z_BOUND)}
        for count in counts:
            info = self.describe(records[:count], *ALL_ENGINES)
            for engine, prefixes in PREFIXES.items():
                sizes = (size for name, size in info["sections"].items() if name.startswith(prefixes))
                series[engine].append(sum(sizes) / 1e6)
            word = math.log2(info["length"]) / 8e6
            series[DELTA_BOUND].append(info["delta"] * math.log2(info["length"] / info["delta"]) * word)
            series[Z_BOUND].append(info["z"] * math.log2(info["z"]) * word)
        return Panel(title, counts, series)

    def space(self) -> list[Row]:
        haplotypes = [bases[:2_000_000] for bases in sequences(self.bench.workload("haplo") / "text.fa")]
        genomes = list(sequences(self.bench.workload("saureus") / "text.fa"))
        panels = [
            self.space_panel("Simulated human haplotypes of 2 Mbp", haplotypes, (1, 2, 5, 10, 20)),
            self.space_panel("S. aureus genomes", genomes, (1, 2, 5, 10)),
        ]
        draw(self.plots / "engines-space.svg", panels, "copies", "MB, both strands", "linear")
        return []

    def time_pieces(self, engine: str, bases: bytes, length: int) -> float:
        """The µs a base on random pieces of this length: more and more of them, until they outweigh the loading."""
        count = max(1, 16384 // length)
        while True:
            starts = random.Random(length).choices(range(len(bases) - length), k=count)
            patterns = write_fasta(self.scratch / "pieces.fa", (bases[at : at + length] for at in starts))
            run = measure(self.query("saureus", engine, patterns))
            seconds = run.cpu_seconds - self.loading(engine)
            if seconds >= 0.25:
                return self.microseconds_a_base(engine, run, patterns)
            count *= math.ceil(0.4 / max(seconds, 0.02))

    def time_panel(self, title: str, bases: bytes) -> Panel:
        lengths = [4**power for power in range(2, 9)]
        engines = ("suffixient", *PAPERS)
        return Panel(title, lengths, {e: [self.time_pieces(e, bases, m) for m in lengths] for e in engines})

    def time(self) -> list[Row]:
        assembly = b"".join(sequences(self.bench.workload("saureus") / "assembly.fa"))
        unrelated = bytes(random.Random(1).choices(b"ACGT", k=len(assembly)))
        panels = [self.time_panel("Pieces of another S. aureus", assembly), self.time_panel("Random DNA", unrelated)]
        draw(self.plots / "engines-time.svg", panels, "pattern length m", "µs a base", "log")
        return []


def main() -> int:
    parts = {part.__name__: part for part in (Study.speed, Study.size, Study.equality, Study.space, Study.time)}
    parser = Bench.parser(__doc__)
    parser.add_argument("--only", action="append", choices=parts, help="a part to run; default: all")
    parser.add_argument("--plots", type=Path, default=ROOT / "docs", help="where the plots go; default: docs/")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        study = Study(Bench.of(options), Path(scratch), options.plots)
        rows = [row for name in options.only or parts for row in parts[name](study)]
    return any(row[-1] == verdict(False) for row in rows)


if __name__ == "__main__":
    sys.exit(main())
