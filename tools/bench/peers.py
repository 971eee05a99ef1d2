"""The other tools: how to index with each, query it on one thread, and read its MEMs."""

import re
import shutil
import subprocess
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from harness import COMPLEMENT, Bench, Command, measure, note, read_fasta

# A read's name, and a MEM's start and end in it.
Mem = tuple[bytes, int, int]


def both_strands(path: Path) -> Iterator[bytes]:
    for _, bases in read_fasta(path):
        yield bases
        yield bases.translate(COMPLEMENT)[::-1]


def bed_mems(output: Path) -> Iterator[Mem]:
    for line in output.read_bytes().splitlines():
        name, start, end = line.split(b"\t")[:3]
        yield name, int(start), int(end)


def fastmap_mems(output: Path) -> Iterator[Mem]:
    name = b""
    for fields in map(bytes.split, output.read_bytes().splitlines()):
        if fields[:1] == [b"SQ"]:
            name = fields[1]
        elif fields[:1] == [b"EM"]:
            yield name, int(fields[1]), int(fields[2])


def suffixient_array_mems(output: Path) -> Iterator[Mem]:
    for name, triples in read_fasta(output):
        for start, length in re.findall(rb"\((\d+) (\d+) ", triples):
            yield name, int(start), int(start) + int(length)


@dataclass(frozen=True)
class Tool:
    """A program with its index. Reads come as FASTA of two lines a record, which all of them take."""

    name: str
    files: list[Path]
    query: Callable[[Path], Command]
    # None if it gives no exact MEMs.
    parse: Callable[[Path], Iterator[Mem]] | None
    # What it adds to the reads' path to name its output, unless that is standard output.
    suffix: str = ""

    @property
    def megabytes(self) -> float:
        return sum(file.stat().st_size for file in self.files) / 1e6

    def mems(self, reads: Path) -> set[Mem]:
        assert self.parse
        output = reads.with_suffix(".out")
        measure(self.query(reads), output)
        return set(self.parse(Path(f"{reads}{self.suffix}") if self.suffix else output))


def ropebwt3(bench: Bench, workload: str, *flags: str) -> Tool:
    index = bench.ropebwt3_index(workload)
    name = " ".join(["ropebwt3 mem", *flags])
    return Tool(name, [index], lambda reads: ["ropebwt3", "mem", "-t1", *flags, index, reads], bed_mems)


def bwa(folder: Path) -> Tool:
    files = [folder / f"bwa.{ending}" for ending in ("bwt", "pac", "sa")]
    if not files[-1].exists():
        note(f"building {folder}/bwa")
        measure(["bwa", "index", "-p", folder / "bwa", folder / "text.fa"])
    return Tool(
        "bwa fastmap -l 1", files, lambda reads: ["bwa", "fastmap", "-l", "1", folder / "bwa", reads], fastmap_mems
    )


def minibwa(folder: Path, min_length: str) -> Tool:
    files = [folder / f"minibwa.{ending}" for ending in ("l2b", "mbw")]
    if not files[-1].exists():
        note(f"building {folder}/minibwa")
        measure(["minibwa", "index", folder / "text.fa", folder / "minibwa"])
    command: Command = ["minibwa", "fastmap", "-b64", "-w0", "-l", min_length, folder / "minibwa"]
    return Tool("minibwa fastmap", files, lambda reads: [*command, reads], fastmap_mems)


def suffixient_array(folder: Path) -> Tool:
    text = folder / "suffixient-array/text"
    files = [text.with_suffix(".rlz"), text.with_suffix(".opt_sA")]
    if not files[-1].exists():
        note(f"building {text}")
        text.parent.mkdir(exist_ok=True)
        text.write_bytes(re.sub(rb"[^ACGT]", b"", b"".join(both_strands(folder / "text.fa"))))
        build = ["suffixient-array-index.py", "-b", "-v", "opt-sA", "-o", "rlz", str(text)]
        subprocess.run(build, cwd=text.parent, check=True, stdout=subprocess.DEVNULL)
    command: Command = ["mems", "-i", text, "-t", "elias-fano-opt", "-o", "rlz", "-p"]
    return Tool("suffixient-array", files, lambda reads: [*command, reads], suffixient_array_mems, ".mems")


def movi(folder: Path) -> Tool:
    index = folder / "movi/index.movi"
    if not index.exists():
        note(f"building {index}")
        measure(["movi", "build", "--fasta", folder / "text.fa", "--index", index.parent])
    command: Command = ["movi", "query", "--pml", "-t", "1", "--no-output", "--index", index.parent, "--read"]
    return Tool("Movi --pml --no-output", [index], lambda reads: [*command, reads], None)


def installed(bench: Bench, workload: str, names: list[str]) -> list[Tool]:
    """Those of the named peers that are on PATH, with their indexes built."""
    folder = bench.workload(workload)
    tools = []
    if "ropebwt3" in names and shutil.which("ropebwt3"):
        tools += [ropebwt3(bench, workload, "-l1"), ropebwt3(bench, workload, "-l1", "--old-mem")]
    for name, program, make in (
        ("bwa", "bwa", bwa),
        ("suffixient-array", "suffixient-array-index.py", suffixient_array),
        ("movi", "movi", movi),
    ):
        if name in names and shutil.which(program):
            tools.append(make(folder))
    return tools
