import os
import shutil

import pytest

from mounts import RECORDS, Mount


@pytest.fixture(autouse=True)
def needs_fuse():
    if not os.access("/dev/fuse", os.R_OK | os.W_OK):
        pytest.skip("/dev/fuse is missing, or closed to this user")


@pytest.fixture(scope="session")
def built(msfs, tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    (folder / "dna.fa").write_text("".join(f">{name}\n{letters}\n" for name, letters in RECORDS.items()))
    (folder / "abc.txt").write_text("aaabbbcc")
    msfs("build", "--both-strands", "--engine", "suffixient,grid", "-o", "indexes/dna.msx", "dna.fa", cwd=folder)
    msfs("build", "-o", "indexes/abc.msx", "abc.txt", cwd=folder)
    return folder / "indexes"


@pytest.fixture
def source(built, tmp_path):
    """A directory with dna.msx and abc.msx, which the test may change."""
    return shutil.copytree(built, tmp_path / "indexes")


@pytest.fixture
def start(msfs, source, tmp_path):
    """Mounts with the given options. Each is stopped after the test, and must then exit cleanly."""
    mounts = []

    def start(*options, source=source, path=tmp_path / "mnt"):
        mounts.append(Mount(msfs, source, path, options))
        assert mounts[-1].daemon.poll() is None
        return mounts[-1]

    yield start
    for mount in reversed(mounts):
        mount.stop()


@pytest.fixture
def mount(start):
    return start()


@pytest.fixture
def dna(mount):
    return mount / "dna"
