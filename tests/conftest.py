"""Fixtures for the tests of the command. $MSFS names the binary; helpers to import are in tests/support.py."""

import os

import pytest

from sanitizers import Reports
from support import Msfs, binary_under_test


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


def fail_on(report):
    if report:
        pytest.fail(report, pytrace=False)


@pytest.fixture(scope="session")
def sanitizer_reports():
    reports = Reports()
    with pytest.MonkeyPatch.context() as patch:
        for name, value in reports.environment().items():
            patch.setenv(name, value)
        yield reports
    fail_on(reports.close())


@pytest.fixture(autouse=True)
def no_sanitizer_report(sanitizer_reports):
    """A daemon's report may come late, and is then laid to a later test."""
    yield
    fail_on(sanitizer_reports.take())


@pytest.fixture(scope="session")
def msfs(tmp_path_factory, sanitizer_reports):
    """The binary under test, which is also first on PATH. Its state goes to a temporary directory."""
    path = binary_under_test()
    if not os.access(path, os.X_OK):
        pytest.exit(f"{path} is not there: build it, or set MSFS to the binary", returncode=2)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MSFS", str(path))
        patch.setenv("PATH", str(path.parent), prepend=os.pathsep)
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        yield Msfs(path)
