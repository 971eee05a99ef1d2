"""Named queries, as file tools treat them."""

import mmap
import os
import time
from concurrent.futures import ThreadPoolExecutor

from mounts import errno_of, eventually, expected, random_dna, reads, shell


def test_cp_mv_rsync_and_sed(dna, tmp_path):
    script = """
        mkdir "$1/in"; echo ACGT > "$1/in/a"; echo GGCC > "$1/in/b c"; echo TTA > "$1/moved"
        cp -p "$1/in/a" queries/copy; mv "$1/moved" queries/; rsync -a "$1/in/" queries/
        rsync -ai "$1/in/" queries/ | grep '^>' || true
        cat results/copy/ms results/moved/ms "results/b c/ms"
        cd results/a
        sed -i s/CG/CCG/ ../../queries/a; cat ms
        echo GA >> ../../queries/a; cat ms
        truncate -s 2 ../../queries/a; cat ms
        cd ../..
        mv queries/a queries/copy; rm queries/moved; cat results/copy/ms; ls queries results
    """
    listing = "queries:\nb c\ncopy\n\nresults:\nb c\ncopy\n"
    assert shell(script, tmp_path, cwd=dna) == expected("ACGT TTA GGCC  ACCGT  ACCGT GA  AC  AC") + listing


def test_saving_as_an_editor_does(dna):
    queries = dna / "queries"
    (queries / "q").write_text("ACGT")
    assert errno_of(os.link, queries / "q", queries / "q~") == errno_of(os.symlink, "x", queries / ".#q") == "EPERM"
    (queries / "q").rename(queries / "q~")
    with open(queries / "q", "x+b") as file:
        file.write(b"GGGG")
        file.flush()
        with mmap.mmap(file.fileno(), 0) as mapped:
            mapped[1:3] = b"AT"
        os.fsync(file.fileno())
    assert shell("cat results/q/ms results/q~/ms", cwd=dna) == expected("GATG ACGT")


def test_names_and_moves_between_indexes(mount):
    for name in "n" * 255, "-", ".hidden", "new\nline", "status", "min-length=3", os.fsdecode(b"\xff"):
        (mount / "dna/queries" / name).write_text("ACGT")
        assert (mount / "dna/results" / name / "ms").read_text() == expected("ACGT")
    assert errno_of(open, mount / "dna/queries" / ("n" * 256), "w") == "ENAMETOOLONG"
    assert errno_of(os.rename, mount / "dna/queries/-", mount / "abc/queries/q") == "EXDEV"


def test_a_synced_query_survives_kill_9_with_its_mode_and_time(start):
    mount = start("max_query=1K")
    queries = mount / "dna/queries"
    with open(queries / "draft", "w") as file:
        file.write("ACGT\n")
        file.flush()
        os.fsync(file.fileno())
    (queries / "draft").rename(queries / "kept")
    (queries / "kept").chmod(0o640)
    os.utime(queries / "kept", (1000, 1000))
    (queries / "removed").write_text("A")
    (queries / "removed").unlink()
    assert errno_of((queries / "large").write_text, "A" * 2000) == "EFBIG"
    (mount / "dna/query").write_text("A")
    mount.kill()
    assert errno_of(os.listdir, queries) == "ENOTCONN"

    mount = start()
    assert sorted(os.listdir(queries)) == ["kept", "large"]
    assert ((queries / "kept").stat().st_mode & 0o777, (queries / "kept").stat().st_mtime) == (0o640, 1000)
    assert (mount / "dna/results/kept/ms").read_text() == expected("ACGT")
    assert errno_of(open, mount / "dna/results/large/ms") == "EFBIG"
    assert not (mount / "dna/result").exists()


def test_a_search_sees_the_query_as_it_was_when_asked(start, msfs, source):
    dna = start("threads=1") / "dna"
    # The paper's engine is slow enough for the query to change under it.
    query = reads(7, 600)
    before = msfs("query", source / "dna.msx", input=query)
    (dna / "queries/q").write_text(query)
    view = os.open(dna / "results/q/engine=grid/ms", os.O_PATH)
    with ThreadPoolExecutor() as pool, open(dna / "queries/q", "r+b", buffering=0) as file:
        reader = pool.submit(os.fstat, view)
        time.sleep(0.05)
        eventually(lambda: (dna / "results/q/engine=grid/status").read_text())
        file.write(b">changed\n")
        file.truncate(20)
        assert reader.result().st_size == len(before)
    with open(f"/proc/self/fd/{view}") as reopened:
        assert reopened.read() == before
    os.close(view)
    assert (dna / "queries/q").read_text() == ">changed\n" + query[9:20]


def test_readers_of_a_query_that_keeps_being_replaced_get_whole_answers(dna):
    versions = [random_dna(i, 30 + i) for i in range(5)]
    answers = {expected(version) for version in versions}
    (dna / "queries/q").write_text(versions[0])

    def replace():
        for i in range(300):
            (dna / "queries/next").write_text(versions[i % 5])
            (dna / "queries/next").rename(dna / "queries/q")

    def read(writer):
        while not writer.done():
            assert (dna / "results/q/ms").read_text() in answers
            assert (dna / "results/q/status").read_text().split()[0] in ("ok", "running")

    with ThreadPoolExecutor(4) as pool:
        writer = pool.submit(replace)
        for future in [writer, *(pool.submit(read, writer) for _ in range(3))]:
            future.result()
