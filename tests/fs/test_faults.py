"""Limits, long searches and signals."""

import gzip
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from mounts import RECORDS, endless, errno_of, eventually, expected, is_mounted, reads, shell, waiting


def append_a_byte(path):
    with open(path, "ab", buffering=0) as file:
        file.write(b"A")


@pytest.mark.parametrize("query, views", [("query", "last"), ("queries/q", "results/q")])
def test_max_query(start, query, views):
    dna = start("max_query=1K") / "dna"
    (dna / query).write_text("A" * 1024)
    assert (dna / views / "ms").read_text()
    assert errno_of(append_a_byte, dna / query) == "EFBIG"
    assert (dna / views / "ms").stat().st_size == 0 and errno_of(open, dna / views / "ms") == "EFBIG"
    assert "max_query=" in (dna / views / "status").read_text()
    (dna / query).write_bytes(gzip.compress(b"A" * 1025))
    assert errno_of(open, dna / views / "ms") == "EFBIG"
    (dna / query).write_text("ACGT")
    assert (dna / views / "ms").read_text() == expected("ACGT")


def test_a_dropped_result_is_computed_again_and_an_open_one_is_kept(start, msfs, source, tmp_path):
    dna = start("cache=300K", "spill=300K", f"state={tmp_path}/state") / "dna"
    answers = [msfs("query", source / "dna.msx", input=reads(i, 1500)) for i in range(6)]
    for i in range(6):
        (dna / f"queries/{i}").write_text(reads(i, 1500))
    with open(dna / "results/0/ms") as held:
        for i in [*range(1, 6)] * 2:
            assert (dna / f"results/{i}/ms").read_text() == answers[i]
            assert sum(path.stat().st_size for path in (tmp_path / "state/msfs-scratch").iterdir()) <= 300 << 10
        assert held.read() == answers[0]


def test_a_result_that_cannot_fit_is_enospc_until_there_is_room(start):
    dna = start("cache=400K", "spill=0") / "dna"
    (dna / "query").write_text("ACGT")
    for name in "ab":
        (dna / "queries" / name).write_text(reads(8, 1700))
    with open(dna / "results/a/mems.bed") as held:
        assert errno_of(open, dna / "results/b/mems.bed") == "ENOSPC"
        assert (dna / "results/b/status").read_text().startswith("error no space left in the cache")
        answer = held.read()
    eventually(lambda: errno_of((dna / "results/b/mems.bed").read_text) is None)
    assert (dna / "results/b/mems.bed").read_text() == answer
    assert (dna / "result").read_text() == expected("ACGT")


def test_a_dropped_query_is_an_error_and_never_someone_elses_answer(start):
    dna = start("cache=200K", "spill=0") / "dna"
    (dna / "query").write_text(reads(9, 1000))
    script = ["sh", "-c", 'for i in 1 2 3 4 5 6 7 8; do echo "$0" > query; done; echo; read -r _', reads(10, 1000)]
    with subprocess.Popen(script, cwd=dna, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        assert errno_of(open, dna / "result") == errno_of(open, dna / "query", "a") == "ESTALE"
    assert errno_of((dna / "query").write_text, reads(11, 10000)) == "ENOSPC"
    assert errno_of(open, dna / "result") == "ENOSPC"


def test_long_searches_block_neither_a_short_one_nor_ls_nor_sigterm(start):
    mount = start("threads=1")
    dna = mount / "dna"
    (dna / "queries/long").write_bytes(endless(5000))
    with ExitStack() as stack:
        command = ["cat", dna / "results/long/ms"]
        readers = [stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL)) for _ in range(20)]
        stack.callback(mount.daemon.terminate)
        eventually(lambda: (dna / "results/long/status").read_text().startswith("running"))
        assert shell("ls . results/long > /dev/null; echo ACGT > query; cat result", cwd=dna) == expected("ACGT")
        assert all(reader.poll() is None for reader in readers)
        mount.daemon.terminate()
        assert mount.daemon.wait() == 0 and not is_mounted(mount.path)
        assert all(reader.wait() == 1 for reader in readers)


# The smaller file is searched on the thread of the request itself.
@pytest.mark.parametrize("streams", [120, 5000])
def test_ctrl_c_ends_the_wait_and_then_the_work(start, streams):
    mount = start("threads=1")
    shell("echo A > query; cat result", cwd=mount / "dna")
    (mount / "dna/queries/long").write_bytes(endless(streams))
    view = mount / "dna/results/long/ms"
    with waiting("cat", view) as first, waiting("cat", view) as second:
        second.send_signal(signal.SIGINT)
        assert second.wait(30) == -signal.SIGINT
        eventually(lambda: not mount.is_idle())
        assert first.poll() is None
        first.send_signal(signal.SIGINT)
        assert first.wait(30) == -signal.SIGINT
    eventually(mount.is_idle)
    assert (view.parent / "status").read_text().startswith("running ")


def test_a_child_that_ends_does_not_fail_its_parents_wait(start):
    dna = start("threads=1") / "dna"
    (dna / "queries/long").write_bytes(endless(5000))
    program = "import os, signal, sys; signal.signal(signal.SIGCHLD, print); print(flush=True); os.stat(sys.argv[1])"
    with waiting(sys.executable, "-c", program, dna / "results/long/ms") as reader:
        reader.stdout.readline()
        time.sleep(0.1)
        reader.send_signal(signal.SIGCHLD)
        time.sleep(0.2)
        assert reader.poll() is None


def test_status_searches_in_the_background_until_the_query_goes(start):
    mount = start("threads=1")
    dna = mount / "dna"
    (dna / "queries/long").write_bytes(endless(5000))
    (dna / "queries/short").write_bytes(endless(1))
    assert (dna / "results/long/status").read_text().startswith("running ")
    eventually(lambda: (dna / "results/short/status").read_text().startswith("ok 65536 patterns"))
    eventually(lambda: not mount.is_idle())
    os.unlink(dna / "queries/long")
    eventually(mount.is_idle)


def test_large_searches_take_turns(start):
    dna = start("threads=1") / "dna"
    large = endless(100_000)
    shell("echo A > query; cat result", cwd=dna)
    for name in "abc":
        (dna / "queries" / name).write_bytes(large)

    def held_back():
        return [folder.name for folder in (dna / "results").iterdir() if "waiting" in (folder / "status").read_text()]

    eventually(lambda: len(held_back()) == 1)
    assert shell("echo ACGT > query; cat result", cwd=dna) == expected("ACGT")
    (dna / "queries" / min(set("abc") - set(held_back()))).unlink()
    eventually(lambda: not held_back())


def test_searches_of_several_blocks_while_the_cache_evicts_and_the_index_is_replaced(start, msfs, source):
    dna = start("cache=1M", "spill=3M", "threads=3") / "dna"
    chromosome = RECORDS["chr1"]
    queries = [reads(i, 300) + f">long\n{chromosome[i:] * 400}\n" for i in range(3)]
    answers = [msfs("query", source / "dna.msx", input=query) for query in queries]

    def client(number):
        for turn in range(6):
            which = (number + turn) % 3
            query, views = ("query", "last") if turn % 2 else (f"queries/{number}", f"results/{number}")
            (dna / query).write_text(queries[which])
            assert (dna / views / "status").read_text().split()[0] != "error"
            assert (dna / views / "ms").read_text() == answers[which]
            if number == 0 and turn == 2:
                os.replace(shutil.copy(source / "dna.msx", source / "new"), source / "dna.msx")

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(client, range(4)))
