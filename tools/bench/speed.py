#!/usr/bin/env python3
"""Time msfs's default engine beside the peers that are on PATH, and print the tables of docs/benchmarks.md.

parts:
  reads     the ms view of three read sets, once the exact tools agree on their MEMs; load time; the memory's limit
  long      MEMs of 31 or more
  assembly  whole genomes, beside reading them with seqkit
  threads   two threads against one, the serial shares, and how fast a file can be written
  others    protein beside GenomeTools, and bytes beside a plain suffix array
"""

import filecmp
import itertools
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import peers
import threads
from harness import HERE, Bench, Command, count_bases, measure, note, print_table, race, read_fasta, save_figure
from peers import Tool

READ_SETS = ("short", "long", "unrelated")
PEERS = ["ropebwt3", "bwa", "suffixient-array", "movi"]
# The other workloads meet ropebwt3 alone.
PLOTTED = ("saureus", "haplo")
MSFS = "msfs"
CHECKED_BASES = 150_000

# By tool: one figure of its own, and the nanoseconds a base for each query file.
Figures = dict[str, tuple[float, list[float]]]


def check_agreement(ours: Tool, theirs: Tool, reads: Path, text: Path) -> None:
    """A peer may differ only by matches that no record holds, across an end or an N, and by the MEMs inside them."""
    found, expected = ours.mems(reads), theirs.mems(reads)
    extra = expected - found
    if extra:
        bases = dict(read_fasta(reads))
        records = b"\n".join(peers.both_strands(text))
        for name, start, end in extra:
            if b"N" not in bases[name][start:end] and bases[name][start:end] in records:
                sys.exit(f"{theirs.name} has the MEM {start}-{end} of {name.decode()} in {reads.name}, and msfs not")
    for name, start, end in found - expected:
        if not any(name == other and low <= start and end <= high for other, low, high in extra):
            sys.exit(f"msfs has the MEM {start}-{end} of {name.decode()} in {reads.name}, and {theirs.name} not")
    note(f"{theirs.name} agrees on {len(found & expected):,} MEMs of {reads.name}; {len(extra)} cross an end or an N")


def fastest_of_each_program(figures: Figures) -> Figures:
    fastest: Figures = {}
    for name, (size, times) in figures.items():
        program = name.split()[0]
        fastest[program] = size, [min(pair) for pair in zip(times, fastest.get(program, (size, times))[1])]
    return fastest


@dataclass
class Study:
    bench: Bench
    scratch: Path
    peer_names: list[str]
    peer_bases: int
    # For the plot: by workload and tool, the index's megabytes and the nanoseconds a base of each read set.
    points: dict[str, Figures] = field(default_factory=dict)

    def msfs(self, workload: str, *flags: str) -> Tool:
        index = self.bench.index(workload, "--both-strands", "--occurrences", "none")
        return Tool(
            MSFS, [index], lambda reads: [self.bench.msfs, "query", "-t1", *flags, index, reads], peers.bed_mems
        )

    def first_reads(self, workload: str, read_set: str, bases: int) -> Path:
        """Whole reads, as FASTA, until there are that many bases."""
        path = self.scratch / f"{workload}-{read_set}-{bases}.fa"
        with (self.bench.data / workload / f"{read_set}.fq").open("rb") as lines, path.open("wb") as out:
            for header, read, _, _ in zip(*[lines] * 4):
                bases -= len(read) - 1
                out.write(b">" + header[1:] + read)
                if bases <= 0:
                    break
        return path

    def repeated(self, path: Path, size: int) -> Path:
        copies = self.scratch / f"repeated-{path.parent.name}-{path.name}"
        copies.write_bytes(path.read_bytes() * (size // path.stat().st_size + 1))
        return copies

    def compiled(self, name: str, *libraries: str) -> Path:
        subprocess.run(["cc", "-O2", "-o", self.scratch / name, HERE / f"{name}.c", *libraries], check=True)
        return self.scratch / name

    def costs(self, tools: list[Tool], inputs: dict[str, list[Path]], tiny: Path) -> Figures:
        """Each tool's seconds for a tiny query, which is its load time, and nanoseconds a base beyond that.

        A tool's first run after another's finds memory cold, and taking that load off would flatter it. So the tiny
        query runs both first and last.
        """
        commands = {}
        for tool in tools:
            commands[f"{tool.name} first"] = tool.query(tiny)
            commands.update({f"{tool.name} {path}": tool.query(path) for path in (*inputs[tool.name], tiny)})
        seconds = {name: run.seconds for name, run in race(commands, self.bench.repeats).items()}
        loads = {tool.name: min(seconds[f"{tool.name} first"], seconds[f"{tool.name} {tiny}"]) for tool in tools}
        return {
            name: (load, [(seconds[f"{name} {path}"] - load) * 1e9 / count_bases(path) for path in inputs[name]])
            for name, load in loads.items()
        }

    def compare_on_reads(self, title: str, workload: str, ours: Tool, checked: Tool, others: list[Tool]) -> Figures:
        folder = self.bench.data / workload
        for read_set, tool in itertools.product(READ_SETS, others):
            if tool.parse:
                check_agreement(checked, tool, self.first_reads(workload, read_set, CHECKED_BASES), folder / "text.fa")
        whole = [folder / f"{read_set}.fq" for read_set in READ_SETS]
        part = [self.first_reads(workload, read_set, self.peer_bases) for read_set in READ_SETS]
        inputs = {tool.name: part if tool.parse else whole for tool in others}
        # Once through, a read set takes msfs little longer than loading the index does.
        inputs[MSFS] = [self.repeated(path, 100_000_000) for path in whole]
        costs = self.costs([ours, *others], inputs, self.first_reads(workload, "short", 1))
        for path in inputs[MSFS]:
            path.unlink()
        rows = []
        for tool in (ours, *others):
            load, times = costs[tool.name]
            ratios = [theirs / mine for theirs, mine in zip(times, costs[MSFS][1])]
            rows.append([tool.name, tool.megabytes, load * 1e3 / tool.megabytes, *times, *ratios])
        header = ["tool", "index MB", "load ms/MB", *(f"{s} ns" for s in READ_SETS), *(f"{s} ×" for s in READ_SETS)]
        print_table(title, header, rows)
        return {tool.name: (tool.megabytes, costs[tool.name][1]) for tool in (ours, *others)}

    def reads(self, workload: str) -> None:
        ours, bed = self.msfs(workload), self.msfs(workload, "--view", "mems.bed")
        others = peers.installed(self.bench, workload, self.peer_names if workload in PLOTTED else ["ropebwt3"])
        self.points[workload] = self.compare_on_reads(f"{workload}: all matches", workload, ours, bed, others)
        line = float(subprocess.check_output([self.compiled("cache_lines"), str(ours.files[0].stat().st_size)]))
        rows, folder = [], self.bench.data / workload
        for read_set, taken in zip(READ_SETS, self.points[workload][MSFS][1]):
            sample = self.first_reads(workload, read_set, CHECKED_BASES)
            density = len(bed.mems(sample)) / count_bases(sample)
            beyond = measure(ours.query(folder / f"{read_set}.fq")).peak_bytes / 1e6 - ours.megabytes
            rows.append([read_set, density, taken / line, beyond])
        header = ["reads", "MEMs a base", "a base's time, in lines", "peak MB beyond the index"]
        print_table(f"{workload}: against the memory system's {line:.1f} ns a line", header, rows)

    def long(self, workload: str) -> None:
        ours = self.msfs(workload, "--view", "mems.bed", "--min-length", "31")
        others = [peers.ropebwt3(self.bench, workload, "-l31")] if shutil.which("ropebwt3") else []
        self.compare_on_reads(f"{workload}: MEMs of 31 or more", workload, ours, ours, others)

    def assembly(self, workload: str) -> None:
        genomes = self.repeated(self.bench.workload(workload) / "assembly.fa", 400_000_000)
        tools = [self.msfs(workload, "--view", "mems.bed")]
        if shutil.which("seqkit"):
            tools.append(Tool("seqkit stats", [], lambda path: ["seqkit", "stats", "-j", "1", path], None))
        costs = self.costs(tools, {tool.name: [genomes] for tool in tools}, self.first_reads(workload, "short", 1))
        rows = [[name, times[0], costs[MSFS][1][0] / times[0]] for name, (_, times) in costs.items()]
        assembly = self.bench.data / workload / "assembly.fa"
        density = subprocess.check_output(tools[0].query(assembly)).count(b"\n") / count_bases(assembly)
        title = f"{workload}: mems.bed of assembly.fa, {density:.2g} MEMs a base"
        print_table(title, ["tool", "ns", "msfs ÷ this"], rows)
        genomes.unlink()

    def threads(self, workload: str) -> None:
        index, folder = self.bench.index(workload, "--both-strands"), self.bench.data / workload
        sizes = zip(READ_SETS, (500_000_000, 300_000_000, 200_000_000))
        inputs = {read_set: self.repeated(folder / f"{read_set}.fq", size) for read_set, size in sizes}
        inputs["assembly"] = self.repeated(folder / "assembly.fa", 400_000_000)
        pattern = inputs["long, as one pattern"] = self.scratch / "pattern.fa"
        pattern.write_bytes(b">one\n" + b"\n".join(inputs["long"].read_bytes().split(b"\n")[1::4]) + b"\n")
        for packer in filter(shutil.which, ("bgzip", "gzip")):
            packed = inputs[f"short, by {packer}"] = self.scratch / f"short.{packer}"
            measure([packer, "-c", folder / "short.fq"], packed)
            packed.write_bytes(packed.read_bytes() * 16)
        threads.print_scaling(f"{workload}: threads", [self.bench.msfs, "query", index], inputs, self.bench.repeats)
        for path in inputs.values():
            path.unlink()

    def protein(self) -> None:
        index, folder = self.bench.index("protein"), self.bench.data / "protein"
        tools = [Tool(MSFS, [index], lambda path: [self.bench.msfs, "query", "-t1", index, path], None)]
        inputs = {MSFS: [self.repeated(folder / "assembly.fa", 10_000_000)]}
        if shutil.which("gt"):
            name = self.scratch / "gt"
            build: Command = ["gt", "suffixerator", "-protein", "-suf", "-tis", "-ssp", "-dc", "32", "-indexname", name]
            measure([*build, "-db", folder / "text.fa"])
            matstat: Command = ["gt", "matstat", "-min", "1", "-output", "querypos", "-esa", name, "-query"]
            tools.append(Tool("gt matstat", list(self.scratch.glob("gt.*")), lambda path: [*matstat, path], None))
            inputs["gt matstat"] = [folder / "assembly.fa"]
        self.compare_on_file("protein", tools, inputs, b">tiny\nMKV\n")

    def source(self) -> None:
        folder = self.bench.workload("source")
        text, query, index, array = (
            folder / "text.txt",
            folder / "query.txt",
            self.scratch / "x.msx",
            self.scratch / "x.sa",
        )
        baseline = self.compiled("plain_suffix_array", "-ldivsufsort")
        measure([self.bench.msfs, "build", "--alphabet", "bytes", "-o", index, text])
        measure([baseline, "build", text], array)
        tools = [
            Tool(MSFS, [index], lambda path: [self.bench.msfs, "query", "-t1", index, path], None),
            Tool("plain suffix array", [text, array], lambda path: [baseline, "query", text, array, path], None),
        ]
        for tool in tools:
            measure(tool.query(query), self.scratch / tool.name)
        if not filecmp.cmp(self.scratch / tools[0].name, self.scratch / tools[1].name, shallow=False):
            sys.exit(f"msfs and the plain suffix array differ on {query}")
        self.compare_on_file("source", tools, {tool.name: [query] for tool in tools}, b"tiny\n")

    def compare_on_file(self, title: str, tools: list[Tool], inputs: dict[str, list[Path]], tiny: bytes) -> None:
        (self.scratch / "tiny").write_bytes(tiny)
        costs = self.costs(tools, inputs, self.scratch / "tiny")
        rows = [[t.name, t.megabytes, costs[t.name][1][0], costs[t.name][1][0] / costs[MSFS][1][0]] for t in tools]
        print_table(title, ["tool", "index MB", "ns", "×"], rows)

    def plot(self, path: Path) -> None:
        shown = [workload for workload in PLOTTED if workload in self.points]
        with save_figure(path) as figure:
            for axes, workload in zip(figure.subplots(1, len(shown), sharey=True, squeeze=False)[0], shown):
                for name, (size, times) in fastest_of_each_program(self.points[workload]).items():
                    colour = "#c0392b" if name == MSFS else "#34495e"
                    axes.plot([size] * len(times), times, color=colour, linewidth=0.8)
                    for time, marker in zip(times, "os^"):
                        axes.plot(size, time, marker, color=colour, markersize=4)
                    label = f"{name} (approximate)" if name == "Movi" else name
                    axes.annotate(
                        label, (size, max(times)), (0, 5), textcoords="offset points", ha="center", color=colour
                    )
                axes.set(title=workload, xlabel="index, MB", ylabel="ns a query base", yscale="log")
                axes.set_xlim(0, 1.25 * max(size for size, _ in self.points[workload].values()))
                axes.margins(y=0.1)
                axes.yaxis.set_major_formatter("{x:,g}")
                axes.grid(alpha=0.3)
                axes.label_outer()
            for read_set, marker in zip(READ_SETS, "os^"):
                axes.plot([], [], marker, color="#34495e", markersize=4, label=f"{read_set}.fq")
            axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)


def main() -> None:
    parts = ["reads", "long", "assembly", "threads", "others"]
    parser = Bench.parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--workloads", nargs="+", default=["saureus", "haplo", "hpylori", "vcholerae"])
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=PEERS, help="use only these, if they are on PATH")
    parser.add_argument("--peer-bases", type=int, default=1_000_000, help="how much of a read set the exact peers get")
    parser.add_argument("--plot", type=Path, help="write size against speed, as SVG")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        study = Study(Bench.of(options), Path(scratch), options.peers, options.peer_bases)
        for part, workload in itertools.product(parts[:-1], options.workloads):
            if part in options.parts:
                getattr(study, part)(workload)
        if "threads" in options.parts:
            threads.print_write_speeds(study.scratch / "written", study.bench.repeats)
        if "others" in options.parts:
            study.protein()
            study.source()
        if options.plot:
            study.plot(options.plot)


if __name__ == "__main__":
    main()
