#!/usr/bin/env python3
"""Measure a mount: a tiny query, many clients, a read set, many searches at once, and the memory for a 1 GB query."""

import filecmp
import gzip
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from harness import Bench, Command, measure, note, print_table, race

MB = 10**6
CACHE = 256 << 20
CLIENTS = 64
ROUNDS = 10
CROWD = 24

# Each line of its input is a pattern and the answer that `msfs query` gives. It prints how many answers differ.
CLIENT = """
wrong=0
while read -r pattern expected; do
    answer=
    echo "$pattern" > "$1/query" && read -r answer < "$1/result"
    [ "$answer" = "$expected" ] || wrong=$((wrong + 1))
done
echo $wrong
"""


@dataclass(frozen=True)
class Mount:
    """The directory of the one index in a mount, and the daemon's process id."""

    directory: Path
    pid: int

    def memory(self, field: str) -> int:
        lines = Path(f"/proc/{self.pid}/status").read_text().splitlines()
        return next(int(line.split()[1]) * 1024 for line in lines if line.startswith(field + ":"))

    def threads(self) -> int:
        return len(os.listdir(f"/proc/{self.pid}/task"))

    def descriptors(self) -> int:
        return len(os.listdir(f"/proc/{self.pid}/fd"))


@contextmanager
def mounted(bench: Bench, index: Path, *options: str) -> Iterator[Mount]:
    with tempfile.TemporaryDirectory(dir=bench.data) as folder:
        point = Path(folder, "mnt")
        point.mkdir()
        settings = ",".join([f"state={folder}/state", *options])
        command: Command = [bench.msfs, "mount", "-f", "-o", settings, index, point]
        with subprocess.Popen(command) as daemon:
            try:
                while not point.is_mount():
                    if daemon.poll() is not None:
                        sys.exit("msfs mount failed")
                    time.sleep(0.01)
                yield Mount(point / index.stem, daemon.pid)
            finally:
                daemon.terminate()


def shell(script: str, *words: str | Path) -> Command:
    return ["bash", "-ec", script, "bash", *words]


def tiny_queries(bench: Bench, index: Path) -> None:
    count = 1000
    loop = f'for i in {{1..{count}}}; do echo ACGTTGCAAGGCTTAACCGGATATCGCG > "$1/query"; cat "$1/result"; done'
    with mounted(bench, index) as mount, tempfile.TemporaryDirectory(dir="/dev/shm") as tmpfs:
        Path(tmpfs, "result").write_text("4 3 2 1\n")
        runs = race({"tmpfs": shell(loop, tmpfs), "mount": shell(loop, mount.directory)}, bench.repeats)
    rows = [[name, run.seconds / count * 1e6, run.seconds / runs["tmpfs"].seconds] for name, run in runs.items()]
    print_table("echo; cat", ["on", "microseconds", "times tmpfs"], rows)


def run_clients(bench: Bench, index: Path, mount: Mount, patterns: list[str]) -> tuple[int, float]:
    """Share the patterns among new shells. Returns the wrong answers and the seconds."""
    answers = subprocess.check_output([bench.msfs, "query", index], input="\n".join(patterns), text=True).splitlines()
    lines = [f"{pattern} {answer}\n" for pattern, answer in zip(patterns, answers, strict=True)]
    with tempfile.TemporaryDirectory() as folder:
        shares = [Path(folder, str(client)) for client in range(CLIENTS)]
        for client, share in enumerate(shares):
            share.write_text("".join(lines[client::CLIENTS]))
        command = ["bash", "-c", 'exec < "$2"' + CLIENT, "bash", str(mount.directory)]
        started = time.perf_counter()
        clients = [subprocess.Popen([*command, str(share)], stdout=subprocess.PIPE) for share in shares]
        wrong = sum(int(client.communicate()[0]) for client in clients)
        return wrong, time.perf_counter() - started


def many_clients(bench: Bench, index: Path) -> None:
    generator = random.Random(1)
    count = 100_000 // ROUNDS
    rows = []
    with mounted(bench, index) as mount:
        for done in range(count, count * ROUNDS + 1, count):
            patterns = ["".join(generator.choices("ACGT", k=generator.randint(30, 60))) for _ in range(count)]
            wrong, seconds = run_clients(bench, index, mount, patterns)
            rows.append([done, wrong, count / seconds, mount.memory("VmRSS") / MB, mount.descriptors()])
    print_table(f"{CLIENTS} clients", ["queries so far", "wrong", "queries/s", "daemon's MB", "descriptors"], rows)


def read_sets(bench: Bench, index: Path) -> None:
    rows = []
    with mounted(bench, index) as mount, tempfile.TemporaryDirectory(dir=bench.data) as folder:
        scripts = {
            "command": '"$1" query "$2" "$3" > "$5"',
            "named": 'cp "$3" "$4/queries/reads"; cat "$4/results/reads/ms" > "$5"',
            "unnamed": 'cp "$3" "$4/query"; cat "$4/result" > "$5"',
        }
        for name in ("short.fq", "long.fq", "unrelated.fq"):
            words = (bench.msfs, index, index.parent / name, mount.directory)
            commands = {way: shell(script, *words, Path(folder, way)) for way, script in scripts.items()}
            runs = race(commands, bench.repeats)
            if not all(filecmp.cmp(Path(folder, "command"), Path(folder, way), shallow=False) for way in scripts):
                sys.exit(f"{name}: the mount and msfs query disagree")
            seconds = [run.seconds for run in runs.values()]
            rows.append([name, *seconds, *(seconds[0] / other for other in seconds[1:])])
    header = ["reads", "msfs query > file, s", "queries/NAME, s", "query, s", "queries/NAME, speed", "query, speed"]
    print_table("A read set: cp, then cat", header, rows)


def crowd(bench: Bench, index: Path) -> None:
    generator = random.Random(1)
    reads = "".join(f">{number}\n{''.join(generator.choices('ACGT', k=150))}\n" for number in range(27_000))
    query = gzip.compress(reads.encode())
    with mounted(bench, index, "threads=4", "cache=8M") as mount:
        for number in range(CROWD):
            (mount.directory / f"queries/{number}").write_bytes(query)
        before = mount.memory("VmRSS")
        started = time.perf_counter()
        views = [mount.directory / f"results/{number}/ms" for number in range(CROWD)]
        readers = [subprocess.Popen(["cat", view], stdout=subprocess.DEVNULL) for view in views]
        threads, slowest = 0, 0.0
        while any(reader.poll() is None for reader in readers):
            threads = max(threads, mount.threads())
            asked = time.perf_counter()
            (mount.directory / "query").write_text("ACGTTGCAAGGC")
            (mount.directory / "result").read_text()
            slowest = max(slowest, time.perf_counter() - asked)
            time.sleep(0.02)
        if any(reader.returncode for reader in readers):
            sys.exit("a reader failed")
        row = [time.perf_counter() - started, threads, (mount.memory("VmHWM") - before) / MB, slowest * 1000]
    title = f"{CROWD} gzip queries of {len(query) / MB:.1f} MB at once, with threads=4,cache=8M"
    print_table(title, ["seconds", "most threads", "peak MB beyond the index", "slowest one-line query, ms"], [row])


def huge_query(bench: Bench, index: Path) -> None:
    rows = []
    for kind, reads, repeat in (
        ("short reads", "short.fq", 'cat "$1"'),
        ("unrelated reads", "unrelated.fq", 'cat "$1"'),
        ("one sequence", "assembly.fa", 'grep -v ">" "$1" | tr -d "\\n"'),
    ):
        note(f"1 GB of {kind}")
        path = index.parent / reads
        copies = 10**9 // path.stat().st_size + 1
        script = f'for i in {{1..{copies}}}; do {repeat}; done > "$2/query"; cat "$2/result"'
        with mounted(bench, index) as mount:
            run = measure(shell(script, path, mount.directory))
            rows.append([kind, run.seconds, mount.memory("VmHWM") / MB, (index.stat().st_size + CACHE) / MB + 200])
    print_table("A query of 1 GB", ["of", "seconds", "daemon's peak MB", "index + cache + 200 MB"], rows)


def main() -> None:
    parts = {"tiny": tiny_queries, "clients": many_clients, "reads": read_sets, "crowd": crowd, "huge": huge_query}
    parser = Bench.parser(__doc__)
    parser.add_argument("--only", action="append", choices=parts, help="run just this part; may be repeated")
    options = parser.parse_args()
    bench = Bench.of(options)
    index = bench.index("saureus", "--both-strands")
    for name in options.only or parts:
        parts[name](bench, index)


if __name__ == "__main__":
    main()
