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


def faults(tree, files):
    """What is printed for a tree of these files. A text is C, or else the headers that the file includes."""
    for path, content in files.items():
        (tree / path).parent.mkdir(parents=True, exist_ok=True)
        text = content if isinstance(content, str) else "".join(f'#include "{header}"\n' for header in content)
        (tree / path).write_text(text)
    done = subprocess.run([ROOT / "tools/check-layers", tree], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1 if done.stdout else 0, "")
    return done.stdout


def test_a_cycle_of_modules_is_shown_include_by_include(tmp_path):
    files = {"fs/a.c": ["fs/a.h", "fs/b.h", "fs/c.h"], "fs/a.h": [], "fs/b.h": ["fs/c.h"], "fs/c.h": []}
    assert faults(tmp_path, files) == ""
    files = {"fs/a.c": ["fs/a.h", "fs/b.h"], "fs/c.c": ["fs/c.h", "fs/a.h"]}
    assert faults(tmp_path, files).splitlines() == [
        "these modules include each other: fs/a, fs/b, fs/c",
        "    fs/a.c:2: fs/b.h",
        "    fs/b.h:1: fs/c.h",
        "    fs/c.c:2: fs/a.h",
    ]


@pytest.mark.parametrize("other", ["fs/y", "fs/x/inner"])
def test_folders_may_not_include_each_other_even_through_different_modules(tmp_path, other):
    assert faults(tmp_path, {"fs/x/a.c": [f"{other}/b.h"], f"{other}/b.h": [], "fs/x/d.h": []}) == ""
    printed = faults(tmp_path, {f"{other}/c.c": ["fs/x/d.h"]})
    assert printed.startswith(f"these folders include each other: fs/x, {other}\n")


def test_a_crowded_folder_is_named(tmp_path):
    assert faults(tmp_path, {f"store/{i}.{kind}": "" for i in range(18) for kind in "ch"} | {"store/x/a.c": ""}) == ""
    assert faults(tmp_path, {"store/one_more.c": ""}).startswith("store has 19 .c files")


@pytest.mark.parametrize(
    "path, text",
    [("fs/b.c", "static const struct run {"), ("tests/b.c", "union run\n{"), ("core/b.h", "enum run { A };")],
)
def test_a_tag_has_one_definition(tmp_path, path, text):
    harmless = {
        "core/a.h": "#if A\nstruct run { int a; };\n#else\nstruct run { int b; };\n#endif\n",
        "store/a.c": 'struct run;\n/* struct run { */ struct run x = (struct run){"struct run {"};\n',
        "tests/one.c": "struct fixture {};",
        "tests/two.c": "struct fixture {};",
    }
    assert faults(tmp_path, harmless) == ""
    assert faults(tmp_path, {path: f"/*\n*/{text}"}) == f"the tag run is defined at core/a.h:2 and {path}:2\n"
