"""Run the `console` blocks of a page in order, in one shell, and compare what they print on standard output."""

import os
import re
import shutil

import pytest

from support import ROOT, run_script, unmount_below

SEPARATOR = "--8<--\n"


def examples(page):
    """(command, output) pairs. A command goes on after a line that ends with a backslash or a pipe, or with <<'END'."""
    for block in re.findall(r"^```console\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command = re.match(r".*<<'END'\n(.*\n)*?END\n|(.*[\\|]\n)*.*\n", example).group()
            yield command, example[len(command) :]


def fields(output):
    """A page aligns columns with spaces."""
    return [line.split() for line in output.splitlines()]


@pytest.mark.parametrize("page", ["README.md", "docs/cookbook.md", "docs/cookbook-genomes.md", "docs/views.md"])
def test_the_commands_print_what_the_page_says(msfs, tmp_path, page):
    pairs = list(examples(ROOT / page))
    assert pairs
    shutil.copytree(ROOT / "docs/sample", tmp_path / "docs/sample")
    script = "".join(f"{command}printf -- '{SEPARATOR}'\n" for command, _ in pairs)
    # numpy is installed for Debian's own interpreter.
    environment = {**os.environ, "PATH": f"{os.path.dirname(msfs)}:/usr/bin:/bin", "LC_ALL": "C.UTF-8"}
    try:
        done = run_script(script, tmp_path, environment)
    finally:
        unmount_below(tmp_path)
    printed = done.stdout.split(SEPARATOR)
    assert done.returncode == 0, f"$ {pairs[len(printed) - 1][0]}{done.stderr}"
    for (command, expected), output in zip(pairs, printed):
        assert fields(output) == fields(expected), f"$ {command}"
