"""With --mmap, an index is searched where it lies."""

import os
import subprocess
from pathlib import Path

import pytest


@pytest.fixture(scope="module")
def reads(genomes):
    text = "".join(genomes.read_text().splitlines()[1::2])
    return "".join(f"{text[at : at + 60]}T{text[at // 2 : at // 2 + 20]}\n" for at in range(0, len(text), 997))


def start_query(msfs):
    """A query that has mapped x.msx, and waits for the rest of its input."""
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    os.mkfifo("pipe")
    query = subprocess.Popen([msfs, "query", "--mmap", "x.msx", "pipe"], text=True, **pipes)
    pipe = open("pipe", "w")
    assert str(Path("x.msx").resolve()) in Path(f"/proc/{query.pid}/maps").read_text()
    return query, pipe


def finish_query(query, pipe, reads):
    with pipe:
        pipe.write(reads[:40_000])
    return *query.communicate(timeout=120), query.returncode


def test_the_answers_are_the_same(msfs, genomes, reads):
    msfs("build", "--both-strands", "-o", "x.msx/a.msx", genomes)
    msfs("build", "--both-strands", "-o", "x.msx/b.msx", "-", input=f">b\n{reads[:60]}\n")
    for view in "ms", "mems.paf":
        command = ["query", "--view", view, "x.msx"]
        assert msfs(*command, "--mmap", input=reads) == msfs(*command, input=reads)


def test_a_build_may_replace_a_mapped_index(msfs, genomes, reads):
    msfs("build", "-o", "x.msx", genomes)
    expected = msfs("query", "x.msx", input=reads[:40_000])
    running = start_query(msfs)
    msfs("build", "-o", "x.msx", "-", input=">a\nACGT\n")
    assert finish_query(*running, reads) == (expected, "", 0)


def test_an_index_that_is_cut_short_while_mapped_is_an_error(msfs, genomes, reads):
    msfs("build", "-o", "x.msx", genomes)
    running = start_query(msfs)
    os.truncate("x.msx", 0)
    _, said, status = finish_query(*running, reads)
    assert status == 1 and said == "msfs: the mapped index can no longer be read; was it overwritten or cut short?\n"
    assert "the file is empty" in msfs.fails("query", "--mmap", "x.msx")
