"""What must not hang a mount, fail its readers, or leave it stale."""

import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from mounts import endless, errno_of, eventually, expected, is_mounted, shell, waiting

THREADED = "import sys, threading; threading.Thread(target=lambda: print(open(sys.argv[1]).read(), end='')).start()"


def hold_back(dna):
    """Returns a view that has to wait for two endless searches, until queries/a is removed."""
    for name in "ab":
        (dna / "queries" / name).write_bytes(endless(100_000))
    (dna / "queries/held").write_bytes(b"ACGT" + b"\n" * (5 << 20))
    shell("cat info; cat results/a/status & cat results/b/status; wait", cwd=dna)
    return dna / "results/held/mems.bed"


def test_a_reader_that_is_stopped_and_continued_gets_its_answer(start, msfs, source):
    dna = start("threads=1") / "dna"
    view = hold_back(dna)
    with ExitStack() as stack:
        commands = [["cat", view], ["cat", view], [sys.executable, "-c", THREADED, view]]
        readers = [stack.enter_context(waiting(*command)) for command in commands]
        for signals in [signal.SIGSTOP, signal.SIGTSTP, signal.SIGSTOP], [signal.SIGCONT] * 3:
            for reader, number in zip(readers, signals):
                reader.send_signal(number)
            time.sleep(0.2)
        (dna / "queries/a").unlink()
        answer = msfs("query", "--view=mems.bed", source / "dna.msx", input=b"ACGT\n")
        assert [reader.communicate() for reader in readers] == [(answer, b"")] * 3


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM])
def test_a_reader_that_was_stopped_can_still_be_ended(start, ending):
    with waiting("cat", hold_back(start("threads=1") / "dna")) as reader:
        for number in signal.SIGSTOP, ending, signal.SIGCONT:
            reader.send_signal(number)
            time.sleep(0.05)
        assert reader.wait(30) == -ending


def test_any_number_of_waiting_readers_leaves_a_thread_for_the_next(start):
    mount = start("threads=1")
    view = hold_back(mount / "dna")
    with ExitStack() as stack:
        for _ in range(40):
            stack.callback(stack.enter_context(subprocess.Popen(["cat", view])).kill)
        eventually(lambda: len(os.listdir(f"/proc/{mount.daemon.pid}/task")) > 44)
        assert (mount / "README").read_text().startswith("msfs")
    eventually(lambda: len(os.listdir(f"/proc/{mount.daemon.pid}/task")) < 20)


def test_an_index_that_leads_into_the_mount_is_damaged_and_alone(start, source, tmp_path):
    (tmp_path / "alias").symlink_to("mnt")
    (source / "nested.msx/deep.msx").mkdir(parents=True)
    links = {
        "itself.msx": tmp_path / "mnt/itself",
        "root.msx": "../mnt",
        "one.msx": "../alias/other/info",
        "other.msx": tmp_path / "indexes/./../alias/one/",
        "chain.msx": "itself.msx",
        "through.msx": "../mnt/through/../../indexes/dna.msx",
        "nested.msx/deep.msx/1.msx": tmp_path / "mnt/nested/info",
    }
    for name, target in links.items():
        (source / name).symlink_to(target)
    (source / "fine.msx").symlink_to("../indexes/dna.msx")
    mount = start()
    names = [name.partition(".")[0] for name in links]
    assert sorted(os.listdir(mount.path)) == sorted([*names, "README", "abc", "dna", "fine"])
    for name in names:
        assert (mount / name / "info").read_text().startswith(f"error {source}/{name}.msx: it leads into the mount")
        (mount / name / "query").write_text("ACGT")
        assert errno_of(open, mount / name / "result") == "EIO"
    assert shell("echo ACGT > query; cat result", cwd=mount / "fine") == expected("ACGT")
    shell("ln -sfn ../mnt/fine fine.msx; ln -sfn dna.msx itself.msx", cwd=source)
    assert (mount / "fine/info").read_text().startswith("error ")
    assert shell("echo ACGT > query; cat result", cwd=mount / "itself") == expected("ACGT")


def test_a_mountpoint_inside_the_source_is_not_an_index(start, source):
    assert "leads into the mount" in (start(path=source / "m.msx") / "m/info").read_text()


def children_of(mount):
    pid = mount.daemon.pid
    with open(f"/proc/{pid}/task/{pid}/children") as children:
        return children.read().split()


def test_auto_unmount_clears_the_mount_of_a_killed_daemon_even_in_use(start):
    mount = start("auto_unmount")
    (mount / "dna/queries/q").write_text("ACGT")
    with open(mount / "README"):
        mount.kill()
        eventually(lambda: not is_mounted(mount.path))
    assert (start() / "dna/results/q/ms").read_text() == expected("ACGT")


def test_auto_unmount_spares_the_next_mount_and_ends_with_its_daemon(start, msfs, source):
    mount = start("auto_unmount")
    (watcher,) = children_of(mount)
    msfs("unmount", mount.path)
    assert mount.daemon.wait() == 0 and not os.path.exists(f"/proc/{watcher}")
    for _ in range(5):
        start("auto_unmount").kill()
        msfs("mount", source, mount.path)
        try:
            assert (mount / "README").read_text()
        finally:
            msfs("unmount", mount.path)
