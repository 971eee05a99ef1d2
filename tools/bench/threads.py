"""How a query scales: its speed on two threads, and the steps that would hold back many more."""

import os
import re
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from harness import Command, note, print_table

MANY = 32
# With real-time priority on one core, no thread is interrupted in a serial step, however many the query plans for.
UNINTERRUPTED: Command = ["taskset", "-c", str(min(os.sched_getaffinity(0))), "chrt", "--fifo", "1"]


class Timing(NamedTuple):
    """The seconds that `msfs query --timing` reports."""

    whole: float
    reading: float
    stitching: float
    writing: float


def timing(command: Command, output: Path = Path(os.devnull)) -> Timing:
    with output.open("wb") as out:
        done = subprocess.run([*command, "--timing"], stdout=out, stderr=subprocess.PIPE, text=True, check=True)
    return Timing(*map(float, re.findall(r"([\d.]+) s\b", done.stderr.splitlines()[-1])))


def print_scaling(title: str, query: Command, inputs: dict[str, Path], repeats: int) -> None:
    """A step that takes 1/N of the work can keep N threads busy."""
    alone = UNINTERRUPTED
    if subprocess.run([*alone, "true"], stderr=subprocess.DEVNULL).returncode:
        note("real-time priority is refused, so the serial shares include time spent waiting for the core")
        alone = alone[:3]
    rows = []
    for name, path in inputs.items():
        output = path.with_name("output")
        rounds = [
            (
                timing([*query, "-t1", path]),
                timing([*query, "-t2", path]),
                timing([*alone, *query, f"-t{MANY}", path]),
                timing([*query, "-t1", path], output),
            )
            for _ in range(repeats)
        ]
        one, two, many, written = (min(runs) for runs in zip(*rounds))
        shares = many.reading / many.whole, many.stitching / many.whole, written.writing / written.whole
        rows.append(
            [
                name,
                one.whole / two.whole,
                *(100 * share for share in shares),
                output.stat().st_size / written.writing / 1e9,
            ]
        )
        output.unlink()
    print_table(
        title, ["query", "two threads ÷ one", "reading, %", "stitching, %", "writing a file, %", "at GB/s"], rows
    )


def write_speed(path: Path, threads: int) -> float:
    """Gigabytes a second, when each thread writes blocks of its own to their places in one new file."""
    block, count = bytes(1 << 20), 1000

    def write(first: int) -> None:
        for number in range(first, count, threads):
            os.pwrite(file.fileno(), block, number * len(block))

    with path.open("xb") as file, ThreadPoolExecutor(threads) as pool:
        started = time.perf_counter()
        list(pool.map(write, range(threads)))
        seconds = time.perf_counter() - started
    path.unlink()
    return count * len(block) / seconds / 1e9


def print_write_speeds(path: Path, repeats: int) -> None:
    rounds = [[write_speed(path, threads) for threads in (1, 2)] for _ in range(repeats)]
    print_table("writing one file, without msfs", ["GB/s, one thread", "two"], [[max(runs) for runs in zip(*rounds)]])
