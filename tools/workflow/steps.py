"""The workflow's jobs that are more than one call of msfs. Only the Snakefile runs this."""

import json
import os
import resource
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

from plan import MANIFEST
from split import leave_whole, split_reads


def build(folder: str, files: str, threads: str, job_mb: str, *options: str) -> None:
    """The job's memory goes in `ulimit -m`, which msfs weighs with the machine's and the cgroup's limits.

    --memory would override those. Linux does not enforce `ulimit -m`.
    """
    soft, hard = resource.getrlimit(resource.RLIMIT_RSS)
    if soft == resource.RLIM_INFINITY or soft > int(job_mb) * 10**6:
        resource.setrlimit(resource.RLIMIT_RSS, (int(job_mb) * 10**6, hard))
    arguments = [f"--output={folder}/shard.msx", f"--files-from={files}", f"--threads={threads}"]
    os.execvp("msfs", ["msfs", "build", *arguments, *options])


def link(source: str, target: str) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copy(source, target)


def gather(index: str, *folders: str) -> None:
    """The index appears with all its shards at once, so that a mount never answers from some of them."""
    fresh = Path(index).with_name(f".{Path(index).name}.new")
    shutil.rmtree(fresh, ignore_errors=True)
    fresh.mkdir(parents=True)
    names = [f"{number:06}.msx" for number in range(1, len(folders) + 1)]
    for folder, name in zip(folders, names):
        shard = f"{folder}/shard.msx"
        if os.path.isdir(shard):
            shutil.copytree(shard, fresh / name, copy_function=link)
        else:
            link(shard, str(fresh / name))
    (fresh / MANIFEST).write_text("".join(f"{name}\n" for name in names))
    fresh.rename(index)


def split(info: str, query: str, *chunks: str) -> None:
    """A query that cannot be cut is all in the first chunk. On a bytes index any line is a numbered pattern."""
    on_bytes = json.loads(Path(info).read_text())["alphabet"] == "bytes"
    if not (leave_whole(query, "the index is of bytes") if on_bytes else split_reads(query, chunks)):
        for chunk in chunks:
            Path(chunk).write_bytes(b"")
        os.remove(chunks[0])
        os.symlink(query, chunks[0])


def join(result: str, *parts: str) -> None:
    """Where a view has a header, only the first is kept."""
    with open(result, "wb") as out:
        for part in parts:
            with open(part, "rb") as source:
                if result.endswith(("summary.tsv", "coverage.tsv", "best.tsv")) and out.tell():
                    source.readline()
                shutil.copyfileobj(source, out, 1 << 20)


if __name__ == "__main__":
    steps: dict[str, Callable[..., None]] = {"build": build, "gather": gather, "split": split, "join": join}
    try:
        steps[sys.argv[1]](*sys.argv[2:])
    except OSError as error:
        sys.exit(f"{sys.argv[1]}: {error.filename or 'msfs'}: {error.strerror}")
