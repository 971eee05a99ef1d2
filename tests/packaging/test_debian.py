"""The packages are unpacked, not installed, so that the test leaves the machine as it was."""

import pytest

from support import ROOT


@pytest.fixture(scope="module")
def packages(home):
    paths = home('"$ROOT/tools/build-deb" debs', ROOT=ROOT).splitlines()
    return {path.rpartition("/")[2].partition("_")[0]: path for path in paths}


def test_the_packaged_command_does_the_main_job(home, packages):
    home('dpkg-deb --extract "$DEB" unpacked', DEB=packages["msfs"])
    assert home.main_job(home.path / "unpacked/usr") == "2 1 3 2 1\n"
    assert home("unpacked/usr/bin/msfs --version") == "msfs " + home('dpkg-deb -f "$DEB" Version', DEB=packages["msfs"])


def test_the_packages_depend_on_what_they_use(home, packages):
    def depends(name):
        return {item.split()[0] for item in home('dpkg-deb -f "$DEB" Depends', DEB=packages[name]).split(",")}

    assert {"fuse3", "libzstd1", "libdivsufsort3"} <= depends("msfs")
    assert not any("fuse" in name for name in depends("libmsfs0"))
    assert "libmsfs0" in depends("libmsfs-dev")


def test_lintian_finds_nothing(home, packages):
    assert sorted(packages) == ["libmsfs-dev", "libmsfs0", "msfs"]
    assert home("lintian --fail-on error,warning debs/*.deb") == ""
