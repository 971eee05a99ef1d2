"""The checks of the tests themselves can fail."""

import os
import shutil
import subprocess
import sys

import pytest

from support import ROOT

# It leaks in the background, after its parent has exited well, and with nowhere to print.
DAEMON = """
#include <stdlib.h>
#include <unistd.h>
void *volatile kept;
int main(int count, char **words) {
    if (fork() == 0) {
        close(1), close(2), usleep(300000);
        for (int i = 0; i < 100 * (count - 1); i++) kept = malloc(1);
    }
}
"""
SKIPS = {
    "call": "def test_a(): pytest.skip()",
    "mark": "@pytest.mark.skipif(True, reason='')\ndef test_a(): pass",
    "module": "pytest.importorskip('absent')",
}


@pytest.fixture
def run_pytest(tmp_path):
    """Runs a file of tests under the project's conftest.py."""
    shutil.copy(ROOT / "tests/conftest.py", tmp_path)

    def run(source, **variables):
        (tmp_path / "test_inner.py").write_text(f"import pytest\n{source}\n")
        (tmp_path / "test_other.py").write_text("def test_b(): pass\n")
        environment = {"PATH": os.environ["PATH"], "PYTHONPATH": ROOT / "tests", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
        words = ["setarch", "--addr-no-randomize", sys.executable, "-B", "-m", "pytest", f"--basetemp={tmp_path}/inner"]
        return subprocess.run(words, cwd=tmp_path, env={**environment, **variables}, capture_output=True, text=True)

    return run


@pytest.mark.parametrize("kind", SKIPS)
def test_a_skip_fails_only_in_ci(run_pytest, kind):
    assert run_pytest(SKIPS[kind]).returncode == 0
    done = run_pytest(SKIPS[kind], CI="true")
    assert done.returncode != 0 and "a skip is a failure in CI" in done.stdout


def test_a_leak_in_a_daemon_fails_the_run(run_pytest, tmp_path):
    binary = tmp_path / "msfs"
    subprocess.run(["clang", "-fsanitize=address", "-xc", "-", "-o", binary], input=DAEMON, text=True, check=True)
    assert run_pytest("def test_a(msfs): msfs()", MSFS=binary).returncode == 0
    done = run_pytest("def test_a(msfs): msfs('leak')", MSFS=binary)
    assert done.returncode != 0 and "LeakSanitizer" in done.stdout


@pytest.mark.parametrize(
    "script, fails, said",
    [
        ("true", False, "Ok:"),
        ("false", True, "FAIL"),
        ("exit 77", True, "a skip is a failure"),
        ("echo [\\ \\ SKIPPED ] one of many", True, "a skip is a failure"),
        ("echo this processor lacks avx512; exit 77", False, "not tested: t: this processor lacks avx512"),
    ],
)
def test_a_unit_test_may_be_skipped_in_ci_only_for_its_vector_level(tmp_path, script, fails, said):
    (tmp_path / "script").write_text(script)
    (tmp_path / "meson.build").write_text("project('p')\ntest('t', find_program('sh'), args: files('script'))\n")
    words = f"meson setup build && CI=true '{ROOT}/tests/run-units' build 2>&1"
    done = subprocess.run(words, shell=True, cwd=tmp_path, capture_output=True, text=True)
    assert bool(done.returncode) == fails and said in done.stdout
