import os
import re

import pytest

from support import mounts_below, naive_ms


@pytest.fixture(scope="module")
def started(home, clone):
    """What the first run of the quickstart printed."""
    yield home('"$CLONE/tools/quickstart"', CLONE=clone)
    home('"$CLONE/build/tools/msfs/msfs" unmount mnt/msfs', CLONE=clone)


def answer(printed):
    """The pattern that the quickstart asked for, and the lengths that it showed."""
    found = re.search(r"^\$ echo (\S+) > .*\n\n?\$ cat .*/result\n([\d ]+)\n", printed, re.MULTILINE)
    assert found, printed
    return found[1], [int(length) for length in found[2].split()]


def test_the_quickstart_shows_a_true_answer_and_can_be_run_twice(home, clone, started):
    text = home('gzip -dc "$CLONE/docs/sample/strains.fa.gz"', CLONE=clone)
    records = [record.partition("\n")[2].replace("\n", "") for record in text.split(">")[1:]]
    pattern, lengths = answer(started)
    assert lengths == naive_ms(records, pattern, both_strands=True)
    assert answer(home('"$CLONE/tools/quickstart"', CLONE=clone)) == (pattern, lengths)
    assert mounts_below(home.path) == [home.path / "mnt/msfs"]
    assert home('git -C "$CLONE" status --porcelain', CLONE=clone) == ""


@pytest.mark.parametrize("alphabet, record", [("dna", "GATTACAGGCTTAACCGT" * 5), ("protein", "MKVLEEFQRSWPLIHDY" * 5)])
def test_the_quickstart_takes_the_users_files(home, clone, started, alphabet, record):
    name = f"my $own '{alphabet}'"
    (home.path / f"{name}.fa").write_text(f">one\n{record}\n")
    pattern, lengths = answer(home('"$CLONE/tools/quickstart" "$NAME.fa"', CLONE=clone, NAME=name))
    assert lengths == naive_ms([record], pattern, alphabet, both_strands=alphabet == "dna")
    assert home('cat "mnt/msfs/$NAME/meta/alphabet"', NAME=name) == f"{alphabet}\n"


@pytest.fixture(scope="module")
def prefix(home, clone, started):
    home('cd "$CLONE"; meson configure build --prefix ~/.local -Dtests=disabled; meson install -C build', CLONE=clone)
    return home.path / ".local"


def test_a_clone_installs_into_a_home_directory(home, prefix):
    assert home.main_job(prefix) == "2 1 3 2 1\n"
    for path in ["man/man1/msfs.1", "bash-completion/completions/msfs", "zsh/site-functions/_msfs"]:
        assert (prefix / "share" / path).stat().st_size > 0


def test_the_systemd_unit_is_valid_and_its_commands_mount(home, prefix):
    unit = prefix / "share/systemd/user/msfs.service"
    if os.path.exists("/usr/bin/systemd-analyze"):
        done = home.run('XDG_RUNTIME_DIR=$(mktemp -dp ~) systemd-analyze --user --man=no verify "$UNIT"', UNIT=unit)
        assert (done.returncode, done.stderr) == (0, "")
    settings = dict(re.findall(r"^(\w+)=-?(.*)", unit.read_text().replace("%h", f"{home.path}/unit"), re.MULTILINE))
    script = "export {Environment}; {ExecStartPre}; {ExecStart}; ls $MOUNTPOINT; fusermount3 -u $MOUNTPOINT"
    assert home(script.format(**settings)) == "README\n"


@pytest.mark.skipif(os.geteuid() != 0, reason="mount(8) takes these arguments only from root")
@pytest.mark.parametrize(
    "words",
    [
        "-t fuse.msfs -o $options ~/admin/indexes",
        "-t fuse -o $options $PREFIX/bin/msfs#$HOME/admin/indexes",
        "--fstab fstab",
    ],
)
def test_mount_and_fstab_start_msfs(home, prefix, words):
    """mount(8) ignores PATH, so the test's own mount namespace has msfs in /usr/local/bin."""
    script = f"""
        trap 'umount --quiet admin/mount || true' EXIT
        mount --bind $PREFIX/bin /usr/local/bin
        printf aaabbbcc | /usr/local/bin/msfs build -o admin/indexes/toy.msx -
        mkdir -p admin/mount
        options=defaults,allow_other,nofail,relatime,_netdev,x-systemd.requires=a,state=$HOME/admin/state
        echo "$HOME/admin/indexes $HOME/admin/mount fuse.msfs $options 0 0" > fstab
        mount {words} ~/admin/mount
        findmnt --noheadings --output FSTYPE,SOURCE admin/mount
        echo ccabb > admin/mount/toy/query
        cat admin/mount/toy/result
        umount admin/mount
    """
    printed = home('unshare --mount bash -euc "$SCRIPT"', SCRIPT=script, PREFIX=prefix)
    assert printed == f"fuse.msfs {home.path}/admin/indexes\n2 1 3 2 1\n"


@pytest.fixture(scope="module")
def tarball_build(home, clone, started):
    """Not optimised, to save time."""
    script = """
        meson dist -C "$CLONE/build" --no-tests --formats gztar
        mkdir tarball
        tar -xf "$CLONE"/build/meson-dist/msfs-*.tar.gz -C tarball --strip-components 1
        meson setup tarball/build tarball --buildtype plain -Dtests=disabled
    """
    home(script, CLONE=clone)
    return home.path / "tarball/build"


def test_a_tarball_installs_into_any_prefix(home, tarball_build):
    home('cd "$BUILD"; meson configure -Dfuse=enabled --prefix ~/"any prefix"; meson install', BUILD=tarball_build)
    assert home.main_job(home.path / "any prefix") == "2 1 3 2 1\n"


def test_without_fuse_all_but_the_mount_works(home, tarball_build):
    home('cd "$BUILD"; meson configure -Dfuse=disabled --prefix ~/bare; meson install', BUILD=tarball_build)
    assert "fuse" not in home("readelf --dynamic bare/bin/msfs")
    home("printf aaabbbcc | bare/bin/msfs build -o bare/toy.msx -")
    assert home("echo ccabb | bare/bin/msfs query bare/toy.msx") == "2 1 3 2 1\n"
    for words in ["mount -o threads=1 bare/toy.msx bare", "unmount bare"]:
        done = home.run(f"bare/bin/msfs {words}")
        assert done.returncode == 1 and "built without FUSE; use 'msfs query'" in done.stderr
