"""What every benchmark shares: its options, the data, timing whole processes side by side, and tables."""

import argparse
import importlib
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
COMPLEMENT = bytes.maketrans(b"ACGT", b"TGCA")

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Run:
    """One process, from start to exit."""

    seconds: float
    cpu_seconds: float
    peak_bytes: int


def note(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def measure(command: Command, output: Path = Path(os.devnull)) -> Run:
    """Run a command, and end the benchmark with its message if it fails.

    GNU time reports the memory, because a child of Python would inherit Python's own peak.
    """
    with output.open("wb") as out, tempfile.NamedTemporaryFile("r") as usage:
        started = time.perf_counter()
        done = subprocess.run(
            ["time", "-f", "%U %S %M", "-o", usage.name, *command],
            stdin=subprocess.DEVNULL,
            stdout=out,
            stderr=subprocess.PIPE,
        )
        seconds = time.perf_counter() - started
        if done.returncode:
            sys.exit(f"{shlex.join(map(str, command))} failed:\n{done.stderr.decode(errors='replace')[-2000:]}")
        user, system, kibibytes = usage.read().split()
    return Run(seconds, float(user) + float(system), int(kibibytes) * 1024)


def race(commands: Mapping[str, Command], repeats: int) -> dict[str, Run]:
    """Run the commands in turn, again and again, so that all meet the same noise. Keep the fastest run of each."""
    rounds = [{name: measure(command) for name, command in commands.items()} for _ in range(repeats)]
    return {name: min((runs[name] for runs in rounds), key=lambda run: run.seconds) for name in commands}


def read_fasta(path: Path) -> Iterator[tuple[bytes, bytes]]:
    """Each record's name and upper-case sequence."""
    for record in (b"\n" + path.read_bytes()).split(b"\n>")[1:]:
        header, _, body = record.partition(b"\n")
        yield header.split()[0], body.replace(b"\n", b"").upper()


def count_bases(path: Path) -> int:
    """The symbols in a plain FASTA file, or a FASTQ file of four lines a record."""
    with path.open("rb") as lines:
        if lines.peek(1)[:1] == b"@":
            return sum(len(line) - 1 for number, line in enumerate(lines) if number % 4 == 1)
        return sum(len(line) - 1 for line in lines if not line.startswith(b">"))


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, with floats to about three digits."""

    def cell(value: object) -> str:
        if isinstance(value, float):
            return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
        return f"{value:,}" if isinstance(value, int) else str(value)

    print(f"\n### {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(cell, row)) + " |", flush=True)


@contextmanager
def save_figure(path: Path) -> Iterator[Any]:
    """Give a matplotlib figure to draw on, then write it as SVG that changes only if the drawing does."""
    matplotlib = importlib.import_module("matplotlib")
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "msfs", "font.size": 9})
    figure = importlib.import_module("matplotlib.figure").Figure(figsize=(9, 3.6), layout="constrained")
    yield figure
    figure.savefig(path, metadata={"Date": None, "Creator": None})
    note(f"wrote {path}")


@dataclass(frozen=True)
class Bench:
    data: Path
    msfs: Path
    repeats: int

    @staticmethod
    def parser(description: str | None) -> argparse.ArgumentParser:
        """The options that all benchmarks take. Add any others, then give the result of parsing to `of`."""
        parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
        parser.add_argument("--data", type=Path, default=ROOT / "build-bench", help="where workloads and indexes go")
        parser.add_argument("--msfs", default=os.environ.get("MSFS", "msfs"), help="default: $MSFS, or msfs on PATH")
        parser.add_argument("--repeats", type=int, default=3, help="runs of each command; the fastest counts")
        return parser

    @staticmethod
    def of(options: argparse.Namespace) -> "Bench":
        msfs = shutil.which(options.msfs)
        if not msfs:
            sys.exit(f"{options.msfs}: not found; install msfs or name it with --msfs")
        if not shutil.which("time"):
            sys.exit("GNU time is missing: apt-get install time")
        return Bench(options.data.resolve(), Path(msfs).resolve(), options.repeats)

    def workload(self, name: str) -> Path:
        """The folder with a workload's text.fa and queries, written if need be."""
        subprocess.run([sys.executable, HERE / "workloads", self.data, name], check=True, stdout=subprocess.DEVNULL)
        return self.data / name

    def index(self, workload: str, *flags: str) -> Path:
        """An index of a workload's text with these build flags, built unless this msfs has built it already."""
        folder = self.workload(workload)
        path = folder / ("-".join(["text", *(flag.strip("-") for flag in flags)]) + ".msx")
        if not path.exists() or path.stat().st_mtime < self.msfs.stat().st_mtime:
            note(f"building {path}")
            measure([self.msfs, "build", "-o", path, *flags, folder / "text.fa"])
        return path

    def ropebwt3_index(self, workload: str) -> Path:
        """ropebwt3's index of both strands."""
        path = self.workload(workload) / "text.fmd"
        if not path.exists():
            note(f"building {path}")
            partial = path.with_suffix(f".{os.getpid()}")
            measure(["ropebwt3", "build", "-d", "-o", partial, path.with_suffix(".fa")])
            partial.rename(path)
        return path
