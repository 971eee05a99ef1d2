"""msfs mount and msfs unmount."""

import os
import socket
import subprocess
from pathlib import Path

import pytest

from mounts import errno_of, expected, is_mounted, shell


@pytest.fixture
def point(msfs, tmp_path):
    """A mountpoint for a daemon in the background."""
    path = tmp_path / "a, b"
    path.mkdir()
    yield path
    msfs.run("unmount", path)


def test_mount_returns_once_it_answers_and_holds_no_pipe(msfs, source, point):
    source = source.rename(source.with_name("in, dex"))
    script = """
        echo $(msfs mount -o state=state,auto_unmount "$1" "$2" 3>&1) > /dev/null
        echo ACGT > "$2/dna/queries/q"
        msfs unmount "$2/"
        msfs mount -o state=state "$1" "$2"
        cat "$2/dna/results/q/ms"
    """
    assert shell(script, source.name, point.name, cwd=point.parent) == expected("ACGT")
    with open(point / "README"):
        assert "in use" in msfs.fails("unmount", point)
    msfs("unmount", point)
    assert not is_mounted(point)
    assert "no msfs is mounted" in msfs.fails("unmount", point)


def test_the_words_that_mount_8_passes(msfs, source, point):
    msfs(source / "abc.msx", point, "-o", "ro,relatime,noauto,user,nofail,_netdev,x-systemd.automount,dev,suid")
    assert sorted(os.listdir(point)) == ["README", "abc"]
    assert errno_of(open, point / "abc/query", "w") == "EROFS"


def test_the_default_state_goes_by_host_and_source(start, msfs, source, point):
    mount = start()
    (mount / "dna/queries/mine").write_text("A")
    assert list(Path(os.environ["XDG_STATE_HOME"], "msfs", socket.gethostname()).glob("indexes-*/queries/dna/mine"))
    message = msfs.fails("mount", f"{source}/../indexes/", point)
    assert "state=DIR" in message and str(mount.path) in message
    assert "already" in msfs.fails("mount", source / "abc.msx", mount.path)
    msfs("mount", source / "dna.msx", point)
    assert os.listdir(point / "dna/queries") == []


def test_unmount_clears_a_stale_mount_even_in_use(mount, msfs):
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, cwd=mount / "dna"):
        mount.kill()
        msfs("unmount", f"{mount.path}/")
        assert not is_mounted(mount.path)


def test_bad_calls_get_one_line(msfs, source, point, tmp_path):
    (tmp_path / "bad.msx").write_bytes((source / "dna.msx").read_bytes()[:-1])
    for words, cause in [
        ([tmp_path / "none", point], "none: No such file"),
        ([source, tmp_path / "none"], "none: no such directory"),
        ([source, source / "dna.msx"], "must be a directory"),
        ([tmp_path / "bad.msx", point], "bad.msx: "),
        ([source, source], "hide its own source"),
        (["-o", f"state={source}/state", source / "../bad.msx", source], "hide its own state"),
        (["-o", f"state={source}/dna.msx", source, point], "state=DIR"),
    ]:
        assert cause in msfs.fails("mount", *words)
    for option in "cahce=1G", "cache=lots", "spill", "threads=0", "state=", "max_query=0":
        assert option.partition("=")[0] in msfs.fails("mount", "-o", option, source, point, status=2)
    assert not is_mounted(point)


def test_a_tilde_that_the_shell_left_is_refused(msfs, source, tmp_path):
    message = msfs.fails("mount", "-o", "cache=1M,state=~/state", source, tmp_path / "absent", status=2)
    assert "$HOME" in message
