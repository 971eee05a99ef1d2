#!/usr/bin/env python3
"""Measure msfs filter beside BBDuk and Kraken 2, if they are on PATH (Debian's bbmap and kraken2).

accuracy  the share of simulated host reads that is found, and of other reads that is taken
speed     one thread, plain FASTQ in and out, without the time of loading
gzip      two threads, gzip in and out, beside `igzip -dc | igzip` (Debian's isal)
"""

import gzip
import os
import random
import re
import runpy
import shutil
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from harness import HERE, Bench, Command, count_bases, measure, note, print_table, race, read_fasta

WORKLOADS = runpy.run_path(str(HERE / "workloads"))
BACTERIA = ["E.Coli/references/DH1", "H.Pylori/references/G27", "S.Aureus/references/COL", "V.Cholerae/references/O395"]
# Length, error rate and the share of errors that are indels.
HOST_READS = [(50, 0.005, 0), (150, 0.005, 0), (500, 0.1, 0.5), (500, 0.15, 0.5), (10_000, 0.15, 0.5)]
MICROBIAL_READS = [(50, 0.005, 0), (150, 0.005, 0), (500, 0.1, 0.5), (10_000, 0.05, 0.5), (100_000, 0.01, 0.5)]
TIMED = ["host 150 bp, 0.5% errors", "host 500 bp, 10% errors", "microbial 150 bp, 0.5% errors"]
# msfs gets a read set so many times over, so that the time of loading matters little.
COPIES = 8
# The peers are left out above this size of text.
PEERS_TEXT = 200_000_000

# Writes the reads that match to one file and the others to another, and returns the seconds after loading.
Peer = Callable[[Path, Path, Path], float]


@dataclass(frozen=True)
class Job:
    bench: Bench
    index: Path
    sets: dict[str, Path]
    peers: dict[str, Peer]
    scratch: Path

    def msfs(self, reads: Path, output: str, *flags: str) -> Command:
        return [self.bench.msfs, "filter", *flags, self.index, reads, "-o", self.scratch / output]

    def repeated(self, name: str, copies: int) -> Path:
        path = self.scratch / f"{copies}.fq"
        path.write_bytes(self.sets[name].read_bytes() * copies)
        return path


def write_repeats(path: Path) -> None:
    """Microsatellites of 150 bases, with 1% errors."""
    rng = random.Random(path.name)
    with path.open("wb") as out:
        for number in range(20_000):
            read = (bytes(rng.choices(b"ACGT", k=rng.randint(1, 6))) * 150)[:150]
            edits = ((at, WORKLOADS["edit"](read[at], 0, rng)) for at in WORKLOADS["sites"](150, 0.01, rng))
            out.write(b"@r%d\n%s\n+\n%s\n" % (number, WORKLOADS["apply_edits"](read, edits), b"I" * 150))


def read_sets(bench: Bench, folder: Path) -> dict[str, Path]:
    """Host reads come from the folder's assembly.fa. They are written once."""
    examples = WORKLOADS["package"](bench.data, "ragout-examples") / "doc/ragout/examples"
    microbes = (bases for name in BACTERIA for _, bases in WORKLOADS["read_fasta"](examples / f"{name}.fasta.gz"))
    host = b"".join(bases for _, bases in read_fasta(folder / "assembly.fa"))
    sets = {}
    for kind, genome, home, shapes in [
        ("host", host, folder, HOST_READS),
        ("microbial", b"".join(microbes), bench.data, MICROBIAL_READS),
    ]:
        for length, error, indels in (shape for shape in shapes if shape[0] < len(genome)):
            path = sets[f"{kind} {length:,} bp, {100 * error:g}% errors"] = home / f"filter-{kind}-{length}-{error}.fq"
            if not path.exists():
                note(f"writing {path}")
                WORKLOADS["write_reads"](path.with_suffix(".part"), genome, length, error, indels)
                path.with_suffix(".part").rename(path)
    write_repeats(sets.setdefault("microsatellites, 1% errors", bench.data / "filter-repeats.fq"))
    return sets


def seconds_in(pattern: str, command: Command) -> float:
    messages = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    return float(re.findall(pattern, messages)[0])


def bbduk(text: Path) -> Peer:
    def run(reads: Path, matched: Path, others: Path) -> float:
        files = [f"ref={text}", f"in={reads}", f"outm={matched}", f"out={others}", "overwrite=t", "interleaved=f"]
        return seconds_in(r"Processing time:\s+([\d.]+)", ["bbduk.sh", "-Xmx2800m", "threads=1", "qin=33", *files])

    return run


def kraken(text: Path) -> Peer:
    """A database of one taxon."""
    database = text.with_name("kraken")
    if not (database / "hash.k2d").exists():
        note(f"building {database}")
        for name, content in {
            "taxonomy/nodes.dmp": b"1\t|\t1\t|\tno rank\t|\n2\t|\t1\t|\tspecies\t|\n",
            "taxonomy/names.dmp": b"".join(b"%d\t|\tt%d\t|\t\t|\tscientific name\t|\n" % (i, i) for i in (1, 2)),
            "text.fa": b"".join(b">%s|kraken:taxid|2\n%s\n" % record for record in read_fasta(text)),
        }.items():
            (database / name).parent.mkdir(parents=True, exist_ok=True)
            (database / name).write_bytes(content)
        measure(["kraken2-build", "--db", database, "--no-masking", "--add-to-library", database / "text.fa"])
        measure(["kraken2-build", "--db", database, "--build"])

    def run(reads: Path, matched: Path, others: Path) -> float:
        files: Command = ["--output", "-", "--classified-out", matched, "--unclassified-out", others, reads]
        return seconds_in(r"processed in ([\d.]+)s", ["kraken2", "--db", database, "--threads", "1", *files])

    return run


def count_sets(path: Path) -> Counter[int]:
    with path.open("rb") as lines:
        return Counter(int(line[1 : line.index(b".")]) for number, line in enumerate(lines) if number % 4 == 0)


def accuracy(job: Job) -> None:
    """All sets go in one file, so that each tool loads once."""
    reads, output = job.scratch / "all.fq", job.scratch / "out.fq"
    with reads.open("wb") as out:
        for number, path in enumerate(job.sets.values()):
            out.write(path.read_bytes().replace(b"@r", b"@%d." % number))
    measure(job.msfs(reads, output.name))
    taken = {"msfs": count_sets(output)}
    for name, peer in job.peers.items():
        peer(reads, output, Path(os.devnull))
        taken[name] = count_sets(output)
    totals = count_sets(reads)
    rows = [
        [name, totals[i], *(f"{100 * counts[i] / totals[i]:.3f}" for counts in taken.values())]
        for i, name in enumerate(job.sets)
    ]
    print_table("Reads that match, %", ["reads", "how many", *taken], rows)


def speed(job: Job) -> None:
    """Every tool writes nearly every read: host reads as they match, and microbial ones as they do not."""
    rows = []
    for name in TIMED:
        bases = count_bases(job.sets[name])
        flags = ["-t1", *([] if name.startswith("host") else ["--deplete"])]
        inputs = {"all": job.repeated(name, COPIES), "none": job.repeated(name, 0)}
        runs = race({key: job.msfs(path, f"{key}.out", *flags) for key, path in inputs.items()}, job.bench.repeats)
        ours = (runs["all"].seconds - runs["none"].seconds) / (COPIES * bases) * 1e9
        theirs = [
            peer(job.sets[name], job.scratch / "a.fq", job.scratch / "b.fq") / bases * 1e9
            for peer in job.peers.values()
        ]
        extra = (runs["all"].peak_bytes - runs["none"].peak_bytes) / 1e6
        rows.append([name, ours, *(f"{time:.0f} ({time / ours:.1f}×)" for time in theirs), extra])
    print_table("Nanoseconds a base", ["reads", "msfs", *job.peers, "msfs: MB beside the index"], rows)


def gzip_speed(job: Job) -> None:
    if not shutil.which("igzip"):
        note("igzip is missing: apt-get install isal")
        return
    rows = []
    for name in TIMED:
        reads = job.scratch / "in.fq.gz"
        reads.write_bytes(gzip.compress(with_qualities(job.sets[name]), 4) * COPIES)
        flags = ["-t2", *([] if name.startswith("host") else ["--deplete"])]
        commands: dict[str, Command] = {
            "all": job.msfs(reads, "all.fq.gz", *flags),
            "none": job.msfs(job.repeated(name, 0), "none.fq.gz", *flags),
            "igzip": ["sh", "-c", 'igzip -dc "$0" | igzip > "$1"', reads, job.scratch / "igzip.fq.gz"],
        }
        runs = race(commands, job.bench.repeats)
        ours = runs["all"].seconds - runs["none"].seconds
        rows.append([name, ours, runs["igzip"].seconds, ours / runs["igzip"].seconds])
    print_table("Seconds with gzip in and out", ["reads", "msfs", "igzip alone", "ratio"], rows)


def with_qualities(path: Path) -> bytes:
    """Four quality values, most of them the best, as a NovaSeq gives. One value would compress to nothing."""
    lines = path.read_bytes().split(b"\n")
    rng, table = random.Random(1), b"F" * 230 + b":" * 16 + b"," * 9 + b"#"
    lines[3::4] = [rng.randbytes(len(line)).translate(table) for line in lines[3::4]]
    return b"\n".join(lines)


def main() -> None:
    parts = {"accuracy": accuracy, "speed": speed, "gzip": gzip_speed}
    parser = Bench.parser(__doc__)
    parser.add_argument("parts", nargs="*", help="default: all")
    parser.add_argument("--workload", default="chrx", help="the host (default: chrx)")
    parser.add_argument("--genome", type=Path, help="a FASTA file to take as the host instead, such as a virus")
    parser.add_argument("--index", type=Path, help="the host's index of both strands (default: build it)")
    parser.add_argument("--no-peers", action="store_true", help="measure msfs alone")
    options = parser.parse_args()
    if not set(options.parts) <= set(parts):
        parser.error(f"the parts are {', '.join(parts)}")
    bench = Bench.of(options)
    with tempfile.TemporaryDirectory(dir=bench.data if bench.data.exists() else None) as scratch:
        if options.genome:
            folder, index = Path(scratch), Path(scratch, "text.msx")
            for name in "text.fa", "assembly.fa":
                WORKLOADS["write_fasta"](folder / name, WORKLOADS["read_fasta"](options.genome))
            measure([bench.msfs, "build", "--both-strands", "-o", index, folder / "text.fa"])
        else:
            folder = bench.workload(options.workload)
            index = options.index or bench.index(options.workload, "--both-strands")
        text = folder / "text.fa"
        makers = {"BBDuk": ("bbduk.sh", bbduk), "Kraken 2": ("kraken2", kraken)}
        wanted = not options.no_peers and text.stat().st_size < PEERS_TEXT
        peers = {name: make(text) for name, (program, make) in makers.items() if wanted and shutil.which(program)}
        job = Job(bench, index, read_sets(bench, folder), peers, Path(scratch))
        for part in options.parts or parts:
            parts[part](job)


if __name__ == "__main__":
    main()
