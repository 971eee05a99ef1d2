"""Each way to install is tried away from the checkout, with a home of its own and no other msfs on PATH."""

import os
import subprocess

import pytest

from support import ROOT, run_script, unmount_below


class Home:
    def __init__(self, path):
        self.path = path
        self.environment = {"HOME": str(path), "PATH": "/usr/sbin:/usr/bin:/sbin:/bin", "LC_ALL": "C.UTF-8"}
        # Meson uses ccache if it is there, and filling a cache in a new home only costs time.
        self.environment["CCACHE_DISABLE"] = "1"

    def run(self, script, **variables):
        environment = {**self.environment, **{name: str(value) for name, value in variables.items()}}
        return run_script(script, self.path, environment)

    def __call__(self, script, **variables):
        """The standard output of a script that must succeed."""
        done = self.run(script, **variables)
        assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-4000:]
        return done.stdout

    def main_job(self, prefix):
        """The answer to the worked example, through a real mount by the msfs installed under `prefix`."""
        script = """
            cd "$(mktemp -dp .)"
            PATH=$PREFIX/bin:$PATH
            printf aaabbbcc | msfs build -o indexes/toy.msx -
            mkdir mount
            msfs mount indexes mount
            echo ccabb > mount/toy/query
            cat mount/toy/result
            msfs unmount mount
        """
        return self(script, PREFIX=prefix)


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    path = tmp_path_factory.mktemp("home")
    yield Home(path)
    unmount_below(path)


@pytest.fixture(scope="session")
def clone(home):
    """A git clone of the tree as it stands, with any changes that are not committed yet."""
    if not (ROOT / ".git").exists():
        pytest.skip("this tree is not a git checkout")
    listing = subprocess.check_output(["git", "ls-files", "-zco", "--exclude-standard"], cwd=ROOT, text=True)
    names = [name for name in listing.split("\0") if name and os.path.lexists(ROOT / name)]
    (home.path / "origin").mkdir()
    subprocess.run(["cp", "--parents", "-a", *names, home.path / "origin"], cwd=ROOT, check=True)
    home(
        """
        git -C origin init -q
        git -C origin add -A
        git -C origin -c user.name=test -c user.email=test@test.invalid commit -qm Snapshot
        git clone -q "file://$HOME/origin" "a clone"
        """
    )
    return home.path / "a clone"
