"""The workflow's jobs that are more than one call of msfs. Only the Snakefile runs this."""

import json
import os
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

from plan import MANIFEST
from split import split_reads


def build(folder: str, files: str, threads: str, job_mb: str, *options: str) -> None:
    """Run locally, the job's memory is only a wish, so the machine's is a limit too."""
    machine = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    memory = int(min(0.95 * int(job_mb) * 1e6, 0.8 * machine))
    limits = [f"--threads={threads}", f"--memory={memory}"]
    os.execvp("msfs", ["msfs", "build", f"--output={folder}/shard.msx", f"--files-from={files}", *limits, *options])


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
    if json.loads(Path(info).read_text())["alphabet"] == "bytes" or not split_reads(query, chunks):
        print(f"{query} is not plain FASTA or FASTQ, so one job searches all of it", file=sys.stderr)
        for chunk in chunks:
            Path(chunk).write_bytes(b"")
        os.remove(chunks[0])
        os.symlink(query, chunks[0])


def join(result: str, *parts: str) -> None:
    """Of the views that are joined, only summary.tsv has a header."""
    with open(result, "wb") as out:
        for part in parts:
            with open(part, "rb") as source:
                if result.endswith("summary.tsv") and out.tell():
                    source.readline()
                shutil.copyfileobj(source, out, 1 << 20)


if __name__ == "__main__":
    steps: dict[str, Callable[..., None]] = {"build": build, "gather": gather, "split": split, "join": join}
    try:
        steps[sys.argv[1]](*sys.argv[2:])
    except OSError as error:
        sys.exit(f"{sys.argv[1]}: {error.filename or 'msfs'}: {error.strerror}")
