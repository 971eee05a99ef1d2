"""msfs build: what it says, what it refuses, and what it leaves on disk."""

import json
import os
import pty
import resource
import signal
import subprocess
import threading
from pathlib import Path

import pytest


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)
    return path


def build_messages(msfs, *arguments, **options):
    done = msfs.run("build", *arguments, **options)
    assert (done.returncode, done.stdout) == (0, ""), done.stderr
    return done.stderr


def tree():
    return {str(path): path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def test_output_is_named_after_the_first_input_and_directories_are_made(msfs):
    write("in/chr1.fa", ">a\nACGT\n")
    msfs("build", "in/chr1.fa")
    msfs("build", "-o", "deep/er/x.msx", "in/chr1.fa")
    assert sorted(tree()) == ["chr1.msx", "deep", "deep/er", "deep/er/x.msx", "in", "in/chr1.fa"]


def test_permissions_follow_the_umask(msfs, genomes, tight_memory):
    msfs("build", "--memory", tight_memory, "-o", "x.msx", genomes, umask=0o027)
    assert [os.stat(path).st_mode & 0o777 for path in ("x.msx", "x.msx/000001.msx")] == [0o750, 0o640]


def test_it_names_its_choice_of_alphabet_and_the_missing_strand(msfs):
    said = build_messages(msfs, write("a.fa", ">a\nACGT\n"))
    assert "alphabet is dna" in said and "--both-strands" in said and "warning" not in said
    assert build_messages(msfs, "--alphabet", "dna", "--both-strands", "a.fa").count("\n") == 1
    said = build_messages(msfs, write("b.txt", "aaabbbcc"))
    assert "alphabet is bytes" in said and "strand" not in said


def test_the_same_input_gives_the_same_bytes_on_any_threads_and_route(msfs, genomes):
    text = genomes.read_text()[:60_000]
    write("a.fa", text + "\n" + text.replace("ACGTA", "ACCTA"))
    files = set()
    for options in (["-t1"], ["-t3", "--route", "suffix-array"], ["-t2", "--route", "prefix-free"]):
        msfs("build", "--both-strands", *options, "a.fa")
        files.add(Path("a.msx").read_bytes())
    assert len(files) == 1


def test_one_warning_counts_the_duplicate_names(msfs):
    inputs = [write(f"h{number}.fa", ">chr1 x\nACGT\n>chr2\nGG\n") for number in range(3)]
    said = build_messages(msfs, *inputs)
    assert said.count("warning") == 1 and "renamed 4 records" in said
    headers = [line for line in msfs("extract", "h0.msx").splitlines() if line.startswith(">")]
    assert headers == [">chr1 x", ">chr2", ">h1#chr1 x", ">h1#chr2", ">h2#chr1 x", ">h2#chr2"]


def test_names_from_latin_1_file_names_are_utf_8(msfs):
    inputs = [write("a.fa", ">chr\nAC\n"), write(os.fsdecode(b"S\xe3o 1.fa"), ">chr\nGG\n")]
    inputs.append(write(os.fsdecode(b"caf\xe9.txt"), "TT\n"))
    msfs("build", *inputs, text=False)
    assert msfs("extract", "a.msx", text=False) == ">chr\nAC\n>São_1#chr\nGG\n>café\nTT\n".encode()


def test_gaps_empty_files_and_a_wrong_alphabet_are_warned_of(msfs):
    assert "3 alignment gaps" in build_messages(msfs, write("a.fa", ">a\nACGTACGT--ACGTACGT.A\n"))
    assert "match nothing" in build_messages(msfs, "--alphabet", "dna", write("p.fa", ">p\nMKLLEEPF\n"))
    said = build_messages(msfs, *[write(f"e{number}.fa", "") for number in range(9)], write("b.fa", ">b\nA\n"))
    assert "e0.fa is empty" in said and "4 more inputs" in said


def test_a_text_of_only_n_builds(msfs):
    msfs("build", "--engine", "suffixient,grid,skyline,ball", write("n.fa", ">n\nNNNN\n"))
    assert msfs("verify", "n.msx") == "n.msx: ok\n"
    assert msfs("extract", "n.msx") == ">n\nNNNN\n"
    assert msfs("query", "n.msx", input="ACN\n") == "0 0 0\n"


def test_many_inputs_need_few_descriptors(msfs):
    paths = [write(f"in/{number}/genomic.fna", ">chr\nACGT\n") for number in range(300)]
    write("list", "\n".join(paths))
    msfs("build", "--files-from", "list", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (16, 16)))
    assert json.loads(msfs("info", "--json", "genomic.msx"))["inputs"] == paths
    assert msfs("extract", "genomic.msx", "genomic#chr.299") == ">genomic#chr.299\nACGT\n"


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ([], "INPUT is missing"),
        (["--engine", "grid,bal", "a.fa"], "bal"),
        (["--alphabet", "protein", "--both-strands", "a.fa"], "for dna"),
        (["--memory", "0", "a.fa"], "--memory"),
        (["--handover", "5", "a.fa"], "--engine ball"),
    ],
)
def test_wrong_usage(msfs, arguments, cause):
    assert cause in msfs.fails("build", *arguments, status=2)


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["-o", "old.msx", "a.fa", "missing.fa"], "missing.fa"),
        (["-o", "old.msx", "a.fa", "cut.fq"], "cut.fq"),
        (["-o", "new/dir/x.msx", "empty.fa"], "empty.fa: the text is empty"),
        (["-o", "old.msx", "names.fa"], "the text is empty"),
        (["-o", "old.msx", "--both-strands", "protein.fa"], "protein.fa reads as protein"),
        (["-o", "old.msx", "--memory", "1K", "a.fa"], "record a needs about"),
        (["-o", "a.fa", "a.fa"], "would replace the input"),
        (["-o", "link.msx", "a.fa"], "would replace the input"),
        (["-o", "list", "--files-from", "list"], "would replace the input"),
        (["--alphabet", "bytes", "old.msx"], "would replace the input"),
        (["-o", "protein.fa", "a.fa"], "is not an index"),
        (["-o", "indexes", "a.fa"], "such as indexes/NAME.msx"),
        (["-o", "new/", "a.fa"], "such as new/NAME.msx"),
        (["-o", "shards.msx/", "a.fa"], "such as shards.msx/NAME.msx"),
        (["-o", "mixed.msx", "a.fa"], "notes.txt, which is no shard"),
        (["-o", "old.msx/more.msx", "a.fa"], "make a directory of that name"),
        (["-o", "a.fa/x.msx", "a.fa"], "Not a directory"),
        (["-o", "fifo", "a.fa"], "not a regular file"),
        (["-o", "-", "a.fa"], "name a file"),
    ],
)
def test_a_refusal_is_one_line_and_changes_nothing(msfs, arguments, cause):
    files = {"a.fa": ">a\nACGT\n", "cut.fq": "@r\nACGT\n+\nII\n", "empty.fa": "", "names.fa": ">a\n>b\n"}
    files |= {"list": "a.fa", "shards.msx/a.msx": "old"}
    files |= {"protein.fa": ">p\nMKLLEEPF\n", "old.msx": "old", "indexes/a.msx": "old", "mixed.msx/notes.txt": "old"}
    for path, text in files.items():
        write(path, text)
    os.symlink("a.fa", "link.msx")
    os.mkfifo("fifo")
    if "old.msx/more.msx" in arguments:
        msfs("build", "-o", "old.msx", "a.fa")
    before = tree()
    assert cause in msfs.fails("build", *arguments)
    assert tree() == before


def test_a_symbolic_link_is_written_through(msfs):
    msfs("build", "-o", "store/v1.msx", write("a.fa", ">a\nA\n"))
    os.symlink("store/v1.msx", "current.msx")
    msfs("build", "-o", "current.msx", write("b.fa", ">b\nC\n"))
    assert os.path.islink("current.msx") and msfs("extract", "store/v1.msx") == ">b\nC\n"


@pytest.mark.parametrize("output", ["a.msx", "new/a.msx"])
def test_a_write_that_fails_leaves_the_old_index_and_no_litter(msfs, genomes, output):
    msfs("build", write("a.fa", genomes.read_text()[:20_000]))
    before = tree()
    done = msfs.run(
        "build", "-o", output, "a.fa", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))
    )
    assert done.returncode == 1 and done.stderr.endswith(f"msfs: {output}: cannot write: File too large\n")
    assert tree() == before


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_a_killed_build_leaves_the_old_index_and_no_lasting_litter(msfs, genomes, tight_memory, ending):
    msfs("build", write("a.fa", ">a\nACGT\n"))
    before = tree()
    command = [msfs, "build", "--memory", tight_memory, "-o", "a.msx", genomes, "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as build:
        # It cannot end while its standard input is open.
        watchdog = threading.Timer(120, build.kill)
        watchdog.start()
        staged = any("closing shard 2" in line for line in build.stderr)
        watchdog.cancel()
        assert staged
        assert len(os.listdir()) == 3
        build.send_signal(ending)
        assert build.wait() == -ending
    assert Path("a.msx").read_bytes() == before["a.msx"]
    if ending == signal.SIGKILL:
        assert [name for name in os.listdir() if not name.startswith("a.")][0].startswith(".")
        msfs("build", "a.fa")
    assert tree() == before


def test_progress_shows_only_on_a_terminal(msfs):
    assert "\033" not in build_messages(msfs, write("a.fa", ">a\nACGT\n"))
    ours, theirs = pty.openpty()
    msfs("build", "a.fa", stderr=theirs, env={**os.environ, "TERM": "xterm"})
    os.write(theirs, b"END")
    shown = b""
    while not shown.endswith(b"END"):
        shown += os.read(ours, 1 << 16)
    os.close(ours)
    os.close(theirs)
    assert b"writing\033[K\r\033[Kmsfs: wrote a.msx" in shown
