import os
import platform
import re
from pathlib import Path

import pytest

from support import ROOT, naive_ms

needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can chroot")


@pytest.fixture(scope="module")
def archive(home):
    return Path(home('"$ROOT/tools/build-portable" portable', ROOT=ROOT).strip())


@pytest.fixture
def top(home, archive, tmp_path_factory):
    """The archive's one folder, unpacked in an empty one, and then given an awkward name."""
    jail = home.path / tmp_path_factory.mktemp("jail").name
    home('mkdir "$JAIL"; tar -xf "$ARCHIVE" -C "$JAIL"', JAIL=jail, ARCHIVE=archive)
    (folder,) = jail.iterdir()
    assert archive.name == f"{folder.name}.tar.gz"
    return folder.rename(jail / "a: $LIB; b")


def test_it_is_named_for_its_version_and_the_manual_agrees(home, archive, top):
    version = home('"$TOP/bin/msfs" --version', TOP=top).split()[1]
    assert archive.name == f"msfs-{version}-{platform.machine()}.tar.gz"
    assert set(re.findall(r"msfs-([\d.]+)-", (ROOT / "docs/install.md").read_text())) == {version}


def test_it_holds_the_manual_and_each_librarys_licence(top):
    for path in ["LICENSE", "share/man/man1/msfs.1", "share/doc/msfs/docs/cookbook.md", "licenses/LGPL-2.1"]:
        assert (top / path).stat().st_size > 0
    listed = dict(re.findall(r"^\| `(.*)` \| (\S+) \|", (top / "licenses/README.md").read_text(), re.MULTILINE))
    assert {*listed, "program"} == set(os.listdir(top / "libexec/msfs"))
    assert all("copyright" in (top / "licenses" / name).read_text().lower() for name in listed.values())


def test_the_commands_in_its_readme_work(home, top):
    (script,) = re.findall(r"```sh\n(.*?)```", (top / "README.md").read_text(), re.DOTALL)
    plain = top.rename(top.parent / "msfs")
    assert home('cd "$TOP"\n' + script, TOP=plain).startswith("name\tlength\t")


@needs_root
@pytest.mark.parametrize("form", ["bam", "cram"])
def test_it_builds_and_searches_with_nothing_else_on_the_machine(home, top, form):
    text, pattern = "GATTACAGGCTTAACCGT" * 3, "TACAGGATTAACC"
    script = """
        msfs() { chroot "$TOP/.." "/${TOP##*/}/bin/msfs" "$@"; }
        echo -e ">one\\n$TEXT" | xz | msfs build -t 2 --both-strands -o x.msx -
        echo -e "@read\\n$PATTERN\\n+\\n$PATTERN" | samtools import -0 - -O "$FORM" | msfs query -t 2 x.msx
    """
    printed = home(script, TOP=top, TEXT=text, PATTERN=pattern, FORM=form)
    assert list(map(int, printed.splitlines()[-1].split())) == naive_ms([text], pattern, both_strands=True)


@needs_root
def test_it_mounts_and_stops_with_only_the_kernels_files(home, top):
    script = """
        cd "$TOP/.."
        msfs=(chroot . "/${TOP##*/}/bin/msfs")
        mkdir dev proc mnt; mount --rbind /dev dev; mount --rbind /proc proc
        printf aaabbbcc | "${msfs[@]}" build -o toy.msx -
        "${msfs[@]}" mount -f -o state=/state toy.msx mnt &
        trap 'kill $! 2> /dev/null || true' EXIT
        until [ -e mnt/toy ]; do kill -0 $!; sleep 0.01; done
        echo ccabb > mnt/toy/query
        cat mnt/toy/result /proc/$!/comm
        kill $!; wait $!
    """
    assert home('unshare --mount bash -euc "$SCRIPT"', SCRIPT=script, TOP=top) == "2 1 3 2 1\nmsfs\n"


def test_it_mounts_through_a_link(home, top):
    home('mkdir -p linked/bin; ln -s "$TOP/bin/msfs" linked/bin', TOP=top)
    assert home.main_job(home.path / "linked") == "2 1 3 2 1\n"


def test_the_users_own_libraries_do_not_disturb_it(home, top):
    script = """
        mkdir modules; echo 'not a library' | tee modules/libzstd.so.1 > modules/preloaded.so
        LD_LIBRARY_PATH=~/modules LD_PRELOAD=~/modules/preloaded.so "$TOP/bin/msfs" --version 2>&1
    """
    assert re.fullmatch(r"msfs [\d.]+\n", home(script, TOP=top))


def test_a_copy_of_the_command_alone_says_what_it_lacks(home, top):
    done = home.run('mkdir -p alone/bin; cp "$TOP/bin/msfs" alone/bin; alone/bin/msfs --version', TOP=top)
    assert done.returncode == 1 and "keep bin/msfs in the folder that it came in" in done.stderr
