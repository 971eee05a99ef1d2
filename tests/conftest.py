"""Fixtures for the tests of the command. $MSFS names the binary; helpers to import are in tests/support.py."""

import os
from pathlib import Path

import pytest

from support import Msfs


def fail_skip_in_ci(report):
    if report.skipped and os.environ.get("CI") and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"a skip is a failure in CI: {report.longrepr[2]}"


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    fail_skip_in_ci((yield).get_result())


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report():
    fail_skip_in_ci((yield).get_result())


@pytest.fixture(scope="session")
def msfs(tmp_path_factory):
    """The binary under test, which is also first on PATH. Its state goes to a temporary directory."""
    path = Path(os.environ.get("MSFS", Path(__file__).parents[1] / "build/tools/msfs/msfs")).resolve()
    if not os.access(path, os.X_OK):
        pytest.exit(f"{path} is not there: build it, or set MSFS to the binary", returncode=2)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MSFS", str(path))
        patch.setenv("PATH", str(path.parent), prepend=os.pathsep)
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        yield Msfs(path)
