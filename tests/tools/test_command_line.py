"""What all subcommands share: parsing, help, and how wrong usage is told."""

import os
import re

import pytest

from support import COMMANDS


@pytest.fixture(scope="module")
def index(msfs, tmp_path_factory):
    path = tmp_path_factory.mktemp("index") / "toy.msx"
    msfs("build", "-o", path, "-", input="aaabbbcc")
    return path


def test_the_version_is_one_line(msfs):
    assert re.fullmatch(r"msfs \d+\.\d+\.\d+\n", msfs("--version"))


def test_with_no_command_the_help_is_an_error(msfs):
    done = msfs.run()
    assert (done.returncode, done.stdout, done.stderr) == (2, "", msfs("--help"))
    assert re.findall(r"^  ([a-z]+)  ", done.stderr, re.MULTILINE) == COMMANDS


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help_with_examples_that_fits_a_terminal(msfs, command):
    text = msfs(command, "--help")
    assert text == msfs(command, "--no-such-option", "-h") == msfs("help", command)
    assert text.startswith(f"Usage: msfs {command} ")
    assert f"msfs {command} " in text.split("\nExamples:\n")[1]
    assert [line for line in text.splitlines() if len(line) > 80] == []


@pytest.mark.parametrize(
    "typed, meant",
    [("biuld", "build"), ("umount", "unmount"), ("mont", "mount"), ("INFO", "info"), ("ext", "extract")]
    + [("index", "build")],
)
def test_a_mistyped_command_gets_a_suggestion(msfs, typed, meant):
    assert f"did you mean '{meant}'?" in msfs.fails(typed, "in.fa", "-o", "out.msx", status=2)


@pytest.mark.parametrize("typed", ["frobnicate", "", "x" * 5000, "two\nlines"])
def test_a_word_like_no_command_gets_none(msfs, typed):
    assert "did you mean" not in msfs.fails(typed, status=2)


@pytest.mark.parametrize(
    "words, fault",
    [
        ("query", "INDEX is missing"),
        ("mount a", "MOUNTPOINT is missing"),
        ("info a b", "'b' is one operand too many"),
        ("query a --view", "--view needs a value"),
        ("query a --view=", "--view needs a value"),
        ("build a -o --both-strands", "--output needs a value"),
        ("info a --json=yes", "--json takes no value"),
        ("query a --min", "unknown option --min; did you mean --min-length?"),
        ("query a --min_length=3", "did you mean --min-length?"),
        ("query a -view ms", "did you mean --view?"),
        ("query a -Z", "unknown option -Z"),
        ("query a -t 0", "--threads: '0' is not a whole number from 1 to"),
        ("query a -t-1", "--threads: '-1' is not"),
        ("build a --memory lots", "--memory: 'lots' is not a size"),
        ("build a --alphabet rna", "--alphabet takes dna, protein or bytes, not 'rna'"),
    ],
)
def test_wrong_usage_names_the_fault_and_the_help(msfs, words, fault):
    line = msfs.fails(*words.split(), status=2)
    assert fault in line and line.endswith(f"(see 'msfs {words.split()[0]} --help')")


@pytest.mark.parametrize(
    "words",
    ["--view gaps.bed --min-length 3 -t 2 INDEX", "INDEX - -t2 --min-length=3 --view=ms --view=gaps.bed"],
)
def test_options_take_either_form_anywhere_and_the_last_wins(msfs, index, words):
    assert msfs("query", *[index if word == "INDEX" else word for word in words.split()], input="ccabb") == "1\t0\t2\n"


def test_two_dashes_end_the_options(msfs, index, tmp_path):
    (tmp_path / "--help").write_text("ccabb\n")
    assert msfs("query", index, "--", "--help", cwd=tmp_path) == "2 1 3 2 1\n"


def test_repeats_of_a_list_add_up(msfs, tmp_path):
    for name, words in [("a.msx", ["--engine=grid", "--engine=ball"]), ("b.msx", ["--engine=grid,ball"])]:
        msfs("build", "-o", tmp_path / name, *words, "-", input="aaabbbcc")
    assert (tmp_path / "a.msx").read_bytes() == (tmp_path / "b.msx").read_bytes()


def test_output_that_cannot_be_written_is_a_failure(msfs, index):
    with open("/dev/full", "w") as full:
        for words in [["--help"], ["info", index], ["extract", index], ["query", index]]:
            assert "No space left on device" in msfs.fails(*words, stdout=full, input="ccabb")


def test_messages_stay_out_of_an_index_when_standard_error_is_closed(msfs, tmp_path):
    msfs("build", "-o", tmp_path / "a.msx", "-", input=">a\nACGT\n")
    msfs("build", "-o", tmp_path / "b.msx", "-", input=">a\nACGT\n", preexec_fn=lambda: os.closerange(1, 3))
    assert (tmp_path / "a.msx").read_bytes() == (tmp_path / "b.msx").read_bytes()
