"""msfs info, verify and extract."""

import json
import os
from pathlib import Path

import pytest

KEYS = ["length", "records", "alphabet", "strands", "engines", "bytes", "format", "shards", "layout", "occurrences"]


@pytest.fixture
def index(msfs):
    Path("a.fa").write_text(">a first  one\nacgu" + "C" * 60 + "nnRy\n>b\n>c\nGG\n")
    msfs("build", "--both-strands", "a.fa")
    return "a.msx"


def test_info_has_its_keys_in_order(msfs, index):
    info = json.loads(msfs("info", "--json", index))
    assert list(info) == KEYS + ["r", "chi", "sections", "inputs"]
    size = os.path.getsize(index)
    assert [info[key] for key in KEYS] == [70, 3, "dna", 2, ["suffixient"], size, 2, 1, "compact", 19]
    assert 0 < sum(info["sections"].values()) < info["bytes"]
    lines = msfs("info", index).split("\n\n")[0].splitlines()
    info["engines"] = "suffixient"
    assert dict(map(str.split, lines)) == {key: str(info[key]) for key in KEYS + ["r", "chi"]}


def test_the_papers_engines_bring_their_measures(msfs, index):
    msfs("build", "--engine", "ball", "--handover", "4", "a.fa")
    assert list(json.loads(msfs("info", "--json", index))) == KEYS + ["delta", "z", "sections", "inputs"]


def test_odd_paths_stay_text_in_json(msfs):
    paths = ['a "b"\\\n.fa', os.fsdecode(b"caf\xe9.fa")]
    for path in paths:
        Path(path).write_text(">x\nACGT\n")
    msfs("build", "-o", "x.msx", *paths, text=False)
    assert json.loads(msfs("info", "--json", "x.msx"))["inputs"] == [paths[0], "café.fa"]


@pytest.mark.parametrize("command", ["info", "verify", "extract"])
def test_what_is_no_index_is_one_line(msfs, command):
    Path("a.fa").write_text(">a\nACGT\n")
    os.mkdir("empty.msx")
    os.mkfifo("fifo.msx")
    assert msfs.fails(command, "missing.msx") == "msfs: missing.msx: No such file or directory"
    for path in ("a.fa", "empty.msx", "fifo.msx"):
        assert msfs.fails(command, path).startswith(f"msfs: {path}: not an msfs index")


def test_extract_recovers_the_text_in_upper_case(msfs, index):
    assert msfs("extract", index) == ">a first  one\nACGT" + "C" * 56 + "\nCCCCNNRY\n>b\n>c\nGG\n"


def test_extract_prints_regions_under_their_own_names(msfs, index):
    done = msfs.run("extract", index, "c", "a:2-4", "b", "a:64-100")
    assert done.stdout == ">c\nGG\n>a:2-4\nCGT\n>b\n>a:64-100\nCNNRY\n"
    assert (done.returncode, done.stderr) == (0, "msfs: warning: region a:64-100 is cut short: its record ends at 68\n")


def test_a_wrong_region_prints_nothing(msfs, index):
    done = msfs.run("extract", index, "c", "chr9:1-2")
    assert (done.returncode, done.stdout, done.stderr) == (1, "", "msfs: a.msx: no record is named 'chr9'\n")


def test_bytes_come_back_as_they_were(msfs):
    files = {"one file": bytes(range(256)) * 3, "empty": b"", "two": b">a\r\nacgt"}
    for path, content in files.items():
        Path(path).write_bytes(content)
    msfs("build", "--alphabet", "bytes", "-o", "x.msx", *files)
    assert msfs("extract", "x.msx", text=False) == b"".join(files.values())
    assert msfs("extract", "x.msx", "two", "one_file:1-2", text=False) == files["two"] + b"\0\1"


@pytest.mark.parametrize("command", ["info", "verify", "extract"])
def test_a_write_error_is_a_failure(msfs, index, command):
    with open("/dev/full", "w") as full:
        assert "standard output" in msfs.fails(command, index, stdout=full)


@pytest.mark.parametrize("layout", ["compact", "flat"])
def test_the_text_and_the_genomes_need_no_search_section(msfs, index, layout):
    msfs("build", "--layout", layout, "--occurrences", "none", "a.fa")
    commands = [["extract", index], ["extract", index, "c"], ["info", "--genomes", index]]
    before = [msfs(*command) for command in commands]
    whole = Path(index).read_bytes()
    Path(index).write_bytes(whole[:-1] + bytes([whole[-1] ^ 1]))
    assert "checksum" in msfs.fails("query", index, input="ACGT")
    assert [msfs(*command) for command in commands] == before
