import subprocess

import pytest

from support import ROOT


def check_layers(tree, path, header):
    for layer in ["core", "store", "fs", "tools"]:
        (tree / layer).mkdir()
    (tree / path).write_text(f"#include <stdio.h>\n#include {header}\n")
    return subprocess.run([ROOT / "tools/check-layers", tree], capture_output=True, text=True)


@pytest.mark.parametrize(
    "path, header",
    [("core/a.c", '"core/b.h"'), ("store/a.h", '"core/b.h"'), ("tools/a.c", '"fs/b.h"'), ("fs/a.c", "<fuse_opt.h>")],
)
def test_an_include_may_point_down(tmp_path, path, header):
    done = check_layers(tmp_path, path, header)
    assert (done.returncode, done.stdout) == (0, "")


@pytest.mark.parametrize(
    "path, header",
    [
        ("core/a.c", '"store/b.h"'),
        ("core/a.h", "<store/b.h>"),
        ("store/a.c", '"fs/b.h"'),
        ("fs/a.c", '"tools/b.h"'),
        ("tools/a.c", '"tests/b.h"'),
        ("core/a.c", '"core/../fs/b.h"'),
        ("core/a.c", '"b.h"'),
        ("store/a.c", "<fuse_lowlevel.h>"),
    ],
)
def test_an_include_that_points_up_or_could_is_named(tmp_path, path, header):
    done = check_layers(tmp_path, path, header)
    assert done.returncode == 1
    assert done.stdout.startswith(f"{path}:2: {header[1:-1]} ")
