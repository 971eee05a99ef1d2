"""Many searches at once share the threads and the memory."""

import bz2
import os

from mounts import endless, eventually, expected, random_dna, shell, waiting

THREADS = 4
# A search in each place of the three lowest queues, each with a thread that decompresses, and the helpers.
SEARCH_THREADS = 2 * (THREADS + 2 + 2) + THREADS
# The main thread, the sweeper, and those that wait for a request.
OTHER_THREADS = 12


def threads_of(mount):
    return len(os.listdir(f"/proc/{mount.daemon.pid}/task"))


def test_a_crowd_of_well_compressed_queries_keeps_to_the_budget_and_lets_a_line_pass(start):
    mount = start(f"threads={THREADS}", "cache=8M")
    dna = mount / "dna"
    for number in range(24):
        (dna / f"queries/{number}").write_bytes(endless(120 if number % 2 else 5000))
    shell("echo A > query; cat result; for result in results/*; do cat $result/status & done; wait", cwd=dna)
    for _ in range(5):
        assert shell("echo ACGT > query; cat result", cwd=dna) == expected("ACGT")
        assert threads_of(mount) <= SEARCH_THREADS + OTHER_THREADS
    statuses = shell("cat results/*/status", cwd=dna).splitlines()
    assert all(status.startswith("running ") for status in statuses)
    assert statuses.count("running 0% waiting for other searches") >= 24 - THREADS - 4
    shell("rm queries/*", cwd=dna)
    eventually(lambda: threads_of(mount) <= OTHER_THREADS)


def test_one_search_takes_all_threads_and_gives_half_to_the_next(start):
    mount = start("threads=40")
    dna = mount / "dna"
    for name in "ab":
        (dna / "queries" / name).write_bytes(endless(5000))
    (dna / "results/a/status").read_text()
    eventually(lambda: threads_of(mount) > 40)
    (dna / "results/b/status").read_text()
    eventually(lambda: not (dna / "results/b/status").read_text().startswith("running 0%"))
    eventually(lambda: threads_of(mount) <= 42 + OTHER_THREADS)
    (dna / "queries/a").unlink()
    (dna / "queries/b").unlink()
    eventually(lambda: threads_of(mount) <= OTHER_THREADS)


def test_a_search_that_is_evicted_starts_again_and_gives_the_same_answer(start, msfs, source):
    dna = start("threads=1") / "dna"
    patterns = "".join(random_dna(seed, 100) + "\n" for seed in range(3000)).encode()
    # Lines of N take time, and add no row.
    (dna / "query").write_bytes(bz2.compress(patterns) + endless(30))
    for name, streams in {"large1": 100_000, "large2": 100_000, "small1": 5000, "small2": 5000}.items():
        (dna / "queries" / name).write_bytes(endless(streams))
    shell("cat info; for result in results/large*; do cat $result/status & done; wait", cwd=dna)
    with waiting("cat", dna / "last/min-length=10/mems.bed") as reader:
        shell("for result in results/small*; do cat $result/status & done; wait", cwd=dna)
        eventually(lambda: "waiting" in (dna / "last/min-length=10/status").read_text())
        shell("rm queries/*", cwd=dna)
        answer = msfs("query", "--view=mems.bed", "--min-length=10", source / "dna.msx", input=patterns)
        assert reader.stdout.read() == answer != b""
