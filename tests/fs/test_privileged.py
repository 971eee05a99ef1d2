"""What takes root to set up: other users, small disks and namespaces. Each test keeps its mounts in a namespace."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from mounts import expected, reads, shell

PRELUDE = """
    as() { local id=$1; shift; setpriv --reuid "$id" --regid "$id" --clear-groups "$@"; }
    fails() { local said; ! said=$("$@" 2>&1) && echo "${said##*: }"; }
    trap 'cd /; umount -l "$PLACE/mnt" 2> /dev/null || true' EXIT
"""


@pytest.fixture
def run(msfs, built):
    """Runs a script in a new mount namespace, in a folder that any user can reach, with `indexes` and `mnt`."""
    if subprocess.run(["unshare", "--mount", "true"], stderr=subprocess.DEVNULL).returncode:
        pytest.skip("this needs root, with the right to make namespaces")
    with tempfile.TemporaryDirectory() as folder:
        place = Path(folder)
        shutil.copytree(built, place / "indexes")
        shutil.copy(msfs, place)
        (place / "mnt").mkdir()
        shell("chmod -R a+rX .", cwd=place)
        environment = {**os.environ, "PLACE": folder, "PATH": f"{folder}:{os.environ['PATH']}", "LC_ALL": "C"}

        def run(script, **options):
            return shell(PRELUDE + script, program="unshare --mount bash", cwd=place, env=environment, **options)

        yield run


def test_a_user_who_is_not_root(run):
    # fusermount3 wants an account, and a device that users may open. This one exists only in the namespace.
    script = """
        mkdir dev home; mount -t tmpfs tmpfs dev; mknod -m 600 dev/fuse c 10 229; mount --bind dev/fuse /dev/fuse
        : > dev/fuse.conf; [ ! -e /etc/fuse.conf ] || mount --bind dev/fuse.conf /etc/fuse.conf
        user=$(id -u nobody); chown "$user" home; export HOME=$PLACE/home; unset XDG_STATE_HOME
        said() { ! as "$user" msfs mount "$@" indexes mnt 2> said && wc -l < said && grep -c "$WORDS" said; }
        WORDS='msfs query' said
        chmod 666 dev/fuse
        WORDS='may write to' said
        chown "$user" mnt
        WORDS=user_allow_other said -o allow_other
        as "$user" bash -ec '
            msfs mount -f indexes mnt & until [ -e mnt/README ]; do sleep 0.01; done
            echo ACGT > mnt/dna/queries/q; kill -9 $!; wait $! 2> /dev/null || true
            msfs mount indexes mnt; echo GG > mnt/dna/query; cat mnt/dna/result mnt/dna/results/q/ms'
        fails as 1235 ls mnt
        as "$user" msfs unmount mnt
        ls mnt home/.local/state
    """
    listing = "home/.local/state:\nmsfs\n\nmnt:\n"
    assert run(script) == "1\n" * 6 + expected("GG ACGT") + "Permission denied\n" + listing


AS_NOBODY = """
    mkdir dev; mount -t tmpfs tmpfs dev; mknod -m 666 dev/fuse c 10 229; mount --bind dev/fuse /dev/fuse
    user=$(id -u nobody); mkdir state; chown "$user" mnt state
"""


def test_o_rdwr_and_auto_unmount_work_without_root(run):
    script = """
        as "$user" timeout 60 bash -ec '
            msfs mount -f -o auto_unmount,state=state indexes mnt & until [ -e mnt/README ]; do sleep 0.01; done
            echo GG 1<> mnt/dna/query; cat mnt/dna/result; kill -9 $!; wait $! 2> /dev/null || true
            until ls mnt 2> /dev/null; do sleep 0.01; done'
    """
    assert run(AS_NOBODY + script) == expected("GG")


def test_a_filesystem_that_fusermount_refuses_is_named(run):
    script = """
        mount -t hugetlbfs -o "uid=$user" none mnt 2> /dev/null || mount -t mqueue none mnt; chown "$user" mnt
        ! as "$user" msfs mount -o state=state indexes mnt 2>&1
    """
    said = run(AS_NOBODY + script)
    assert said.count("\n") == 1 and "is forbidden" in said and "local disk" in said and "install" not in said


@pytest.mark.parametrize(
    "words, advice",
    [
        ("mount failed: Permission denied", "AppArmor"),
        ("mount failed: Operation not permitted", "setuid root"),
        ("failed to access mountpoint /nfs/exec: Permission denied", "network filesystem"),
        ("unsafe option x ignored\\nfusermount3: could not determine username", "an account"),
        ("something new about /exec/modprobe", "'msfs query' needs no FUSE"),
    ],
)
def test_a_refusal_by_fusermount_gets_advice_that_fits(run, words, advice):
    script = f"""
        printf '#!/bin/sh\\necho "fusermount3: {words}" >&2; exit 1' > fake; chmod 755 fake
        mount --bind fake "$(realpath "$(command -v fusermount3)")"
        ! as "$user" msfs mount -o state=state indexes mnt 2>&1
    """
    said = run(AS_NOBODY + script)
    assert said.count("\n") == 1 and advice in said and "install" not in said


def test_a_link_into_a_bind_mount_of_the_mount_is_damaged_too(run):
    script = """
        mkdir alias; ln -s ../alias/x/info indexes/x.msx; msfs mount -o state=state indexes mnt; mount --bind mnt alias
        cat mnt/x/info; umount alias
    """
    assert "leads into the mount" in run(script)


def test_the_state_does_not_go_into_another_users_home(run):
    script = """
        mkdir mine theirs; chown 1234 theirs; unset XDG_STATE_HOME
        echo "root:x:0:0::$PLACE/mine:/bin/sh" > passwd; mount --bind passwd /etc/passwd
        HOME=$PLACE/theirs msfs mount indexes mnt; ls -A mine theirs
    """
    assert run(script) == "mine:\n.local\n\ntheirs:\n"


def test_a_mount_is_its_owners_alone_by_default(run):
    assert run("msfs mount -o state=state indexes mnt; fails as 1234 cat mnt/README") == "Permission denied\n"


def test_allow_other_keeps_users_apart(run):
    script = """
        msfs mount -o allow_other,state=state indexes mnt; cd mnt/dna
        secret=$(as 1234 sh -ec 'echo ACGT > query; cat result > /dev/null; readlink -f last
            umask 077; echo AC > queries/private; umask 022; echo GG > queries/public; cat results/*/ms > /dev/null')
        fails as 1235 cat result
        for path in "$secret/ms" "$secret/status" queries/private results/private/{ms,status,min-length=2/ms}; do
            fails as 1235 cat "$path"
        done
        fails as 1235 truncate -s 0 queries/public
        fails as 1235 rm -f queries/public
        fails as 1235 chmod 666 queries/public
        as 1235 sh -ec 'echo T >> query; cat result results/public/ms; echo T > queries/mine'
        fails as 1235 mv -f queries/mine queries/public
        as 1234 sh -ec 'cat result; chmod 600 queries/public; chmod 644 queries/private'
        fails as 1235 cat results/public/ms
        cd ../..; msfs unmount mnt; msfs mount -o allow_other,state=state indexes mnt; cd mnt/dna
        as 1235 cat results/private/ms
        fails as 1235 cat results/public/ms
    """
    denied, refused = "Permission denied\n", "Operation not permitted\n"
    before = "No such file or directory\n" + denied * 7 + refused * 2 + expected("T GG") + refused
    assert run(script) == before + expected("ACGT") + denied + expected("AC") + denied


def test_a_full_state_disk_is_enospc_and_loses_nothing(run):
    script = """
        cat > reads.fa; mkdir state; mount -t tmpfs -o size=512k tmpfs state
        msfs mount -o state=state,cache=64K indexes mnt; cd mnt/dna
        echo ACGT > queries/kept; echo GG > query
        head -n 2000 ../../reads.fa > queries/spills; cat results/spills/ms > ../../before
        head -c 350000 ../../reads.fa > queries/takes-its-room; rm queries/takes-its-room
        fails cp ../../reads.fa queries/large
        fails cat results/large/ms
        fails dd if=../../reads.fa of=queries/kept bs=1M count=1 oflag=append conv=notrunc status=none
        truncate -s 5 queries/kept; cat results/kept/ms result
        rm queries/large; cmp results/spills/ms ../../before
        fails cp ../../reads.fa query
        cd ../..; msfs unmount mnt; msfs mount -o state=state indexes mnt; cat mnt/dna/results/kept/ms
    """
    full = "No space left on device\n"
    assert run(script, input=reads(12, 30000)) == full * 3 + expected("ACGT GG") + full + expected("ACGT")


def test_a_caller_with_pid_0_gets_an_error_but_can_use_named_queries(run):
    script = """
        mkfifo ready done
        unshare --pid --fork sh -ec 'mount -t proc proc /proc; msfs mount -o state=state indexes mnt
            echo AC > mnt/dna/query; umount /proc; echo > ready; read -r _ < done' &
        read -r _ < ready
        fails cat mnt/dna/result
        fails tee mnt/dna/query < /dev/null
        echo ACGT > mnt/dna/queries/q; cat mnt/dna/results/q/ms
        umount mnt; echo > done; wait
    """
    assert run(script) == "No such process\n" * 2 + expected("ACGT")


def test_without_fuse_the_error_says_what_to_install(run):
    said = run("mount -t tmpfs tmpfs /dev; mknod /dev/null c 1 3; ! msfs mount indexes mnt 2>&1")
    assert said.count("\n") == 1 and "fuse3" in said and "msfs query" in said


def test_mount_8_and_fstab(run):
    script = """
        mount -t tmpfs tmpfs /usr/local/bin; cp msfs /usr/local/bin
        echo "$PLACE/indexes $PLACE/mnt fuse.msfs defaults,relatime,nofail,state=$PLACE/state 0 0" > fstab
        mount --fstab fstab --all; mount --fstab fstab --all; ls mnt; umount mnt
        mount -t fuse.msfs -o "state=$PLACE/state" indexes/dna.msx mnt; echo ACGT > mnt/dna/query; cat mnt/dna/result
    """
    assert run(script) == "README\nabc\ndna\n" + expected("ACGT")
