"""Untidy and broken files through `msfs build` and `msfs query`."""

import bz2
import gzip
import json
import lzma
import random
import resource
import subprocess

import pytest

from support import bgzf, naive_ms

_random = random.Random(1)
ONE, TWO = ("".join(_random.choices("ACGT", k=length)) for length in (150, 90))
RECORDS = {"chré": ONE, "two": TWO}


def wrap(text, width):
    return "".join(text[i : i + width] + "\n" for i in range(0, len(text), width))


def fasta(body=lambda letters: wrap(letters, 60)):
    return "".join(f">{name} a note\n{body(letters)}" for name, letters in RECORDS.items())


def fastq(width=1000, quality="I", plus=""):
    return "".join(
        f"@{name} a note\n{wrap(letters, width)}+{plus and name}\n{wrap(quality * len(letters), width)}"
        for name, letters in RECORDS.items()
    )


def genbank_lines(letters):
    rows = (letters[i : i + 60].lower() for i in range(0, len(letters), 60))
    return "".join(f"{60 * i + 1:9} {' '.join(wrap(row, 10).split())}\n" for i, row in enumerate(rows))


def zstd(data, *options):
    return subprocess.run(["zstd", *options], input=data, stdout=subprocess.PIPE, check=True).stdout


CLEAN = fasta().encode()

UNTIDY = {
    "gzip": lambda: gzip.compress(CLEAN),
    "gzip members": lambda: gzip.compress(CLEAN[:100]) + gzip.compress(CLEAN[100:]),
    "bgzf": lambda: bgzf(CLEAN[:100], CLEAN[100:], b""),
    "zstd": lambda: zstd(CLEAN),
    "zstd long": lambda: zstd(CLEAN, "--long=28"),
    "xz": lambda: lzma.compress(CLEAN),
    "bzip2": lambda: bz2.compress(CLEAN),
    "crlf": lambda: CLEAN.replace(b"\n", b"\r\n"),
    "cr": lambda: CLEAN.replace(b"\n", b"\r"),
    "no final newline": lambda: CLEAN.rstrip(),
    "blank lines": lambda: b"\n" + CLEAN.replace(b"\n", b"\n \n"),
    "utf-8 marks": lambda: CLEAN.replace(b">", b"\xef\xbb\xbf>"),
    "utf-16": lambda: fasta().replace("\n", "\r\n").encode("utf-16"),
    "utf-16be gzip": lambda: gzip.compress(("\ufeff" + fasta()).encode("utf-16-be")),
    "latin-1": lambda: fasta().encode("latin-1"),
    "comments": lambda: b"; one\n# two\n" + CLEAN,
    "space before name": lambda: CLEAN.replace(b">", b"> "),
    "lower case rna on one line": lambda: fasta(lambda letters: letters.lower().replace("t", "u") + "\n").encode(),
    "genbank paste": lambda: fasta(genbank_lines).encode(),
    "fastq": lambda: fastq(plus="name").encode(),
    "wrapped fastq": lambda: fastq(width=40, quality="@").encode(),
    "grep -A": lambda: CLEAN.replace(b"\n>", b"\n--\n>"),
    "fastq quality >": lambda: fastq(quality=">").encode(),
}


@pytest.fixture(scope="module")
def index(msfs, tmp_path_factory):
    path = tmp_path_factory.mktemp("inputs") / "clean.msx"
    msfs("build", "-o", path, "-", input=CLEAN)
    return path


def ms_line(pattern):
    return " ".join(map(str, naive_ms(RECORDS.values(), pattern))) + "\n"


def records_of(msfs, path):
    return [line.split()[0][1:] for line in msfs("extract", path).splitlines() if line.startswith(">")]


@pytest.mark.parametrize("kind", UNTIDY)
def test_an_untidy_file_reads_as_the_clean_one(msfs, index, tmp_path, kind):
    data = UNTIDY[kind]()
    (tmp_path / "text.dat").write_bytes(data)
    msfs("build", "text.dat", cwd=tmp_path)
    assert msfs("extract", tmp_path / "text.msx", text=False) == CLEAN
    expected = "".join(f">{name}\n{ms_line(letters)}" for name, letters in RECORDS.items())
    assert msfs("query", index, input=data) == expected.encode()


def flip(data, at):
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]


BROKEN = {
    "truncated gzip": (lambda: gzip.compress(CLEAN)[:-9], "the gzip data is truncated"),
    "gzip crc": (lambda: flip(gzip.compress(CLEAN), -6), "checksum is wrong"),
    "truncated bgzf": (lambda: bgzf(CLEAN[:100]), "the BGZF data is truncated"),
    "truncated zstd": (lambda: zstd(CLEAN)[:-1], "the zstd data is truncated"),
    "corrupt xz": (lambda: flip(lzma.compress(CLEAN), 60), "the xz data is corrupt"),
    "corrupt bzip2": (lambda: flip(bz2.compress(CLEAN), 11), "the bzip2 data is corrupt"),
    "cut fastq": (lambda: fastq().encode()[:-30], "line 8: FASTQ record two has 90 letters but a quality of 61"),
    "long quality": (lambda: b"@a\nACGT\n+\nIIIII\n", "line 4: FASTQ record a has 4 letters but a quality of 5"),
    "title": (lambda: b"My genomes\n" + CLEAN, "line 1: a title"),
    "long name": (lambda: b">" + b"x" * (2**20 + 1) + b"\nA\n", "line 1: the header's name is longer than the limit"),
    "log line": (lambda: CLEAN + b"[main] finished\n", 'line 8: this is text, not sequence: "[main] finished"'),
    "error page": (lambda: CLEAN + b"<html>\n" + b"<p>Try again later.</p>\n" * 99, "line 8: this is HTML"),
    "colour space": (lambda: b">s\nT3022012301\n", "line 2: this is SOLiD colour space"),
    "gfa": (lambda: b"S\t1\tACGT\n", "gfatools gfa2fa"),
}


@pytest.mark.parametrize("kind", BROKEN)
def test_a_broken_file_is_refused_with_its_name_and_cause(msfs, index, tmp_path, kind):
    make, cause = BROKEN[kind]
    (tmp_path / "in.fa").write_bytes(make())
    for command in (["build"], ["query", index]):
        done = msfs.run(*command, "in.fa", cwd=tmp_path)
        error = done.stderr.splitlines()[-1]
        assert done.returncode == 1 and error.startswith("msfs: in.fa: ") and cause in error, done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["in.fa"]


@pytest.mark.parametrize(
    "text, alphabet",
    [(">a\nACGTN\n", "dna"), (">a\nMKVLF\n", "protein"), ("acgt\nACGU\n", "dna"), ("aaabbbcc", "bytes")],
)
def test_the_alphabet_is_chosen_on_a_pipe_and_announced(msfs, tmp_path, text, alphabet):
    done = msfs.run("build", "-o", tmp_path / "x.msx", "-", input=gzip.compress(text.encode()))
    assert alphabet.encode() in done.stderr
    assert json.loads(msfs("info", "--json", tmp_path / "x.msx"))["alphabet"] == alphabet


def test_a_bytes_index_takes_any_file_and_is_queried_by_lines(msfs, tmp_path):
    (tmp_path / "my file.gb").write_bytes(gzip.compress(b"LOCUS  x\n>a\n"))
    msfs("build", "--alphabet", "bytes", "-o", "x.msx", "my file.gb", cwd=tmp_path)
    index = tmp_path / "x.msx"
    assert msfs("query", index, input=b">a\r\n\nS x\n") == b"2 1\n2 2 1\n"
    assert msfs("query", "--input", "raw", index, input=b"x\n>a\n") == b"5 4 3 2 1\n"
    assert "\tmy_file.gb:1-2\t" in msfs("query", "--view", "mems.bed", index, input="LO")


def test_empty_records_and_queries_have_empty_results(msfs, index):
    assert msfs("query", index, input=">a\n>b\nACGT\n>c\n") == f">a\n\n>b\n{ms_line('ACGT')}>c\n\n"
    assert msfs("query", index, input="\n\n") == ""


def test_a_directory_and_a_list_give_the_same_records(msfs, tmp_path):
    (tmp_path / "all").mkdir()
    names = [f"g{number:03}" for number in range(300)]
    for name in names:
        (tmp_path / "all" / f"{name}.fa.gz").write_bytes(gzip.compress(f">{name}\n{ONE}\n".encode()))
    (tmp_path / "all" / "md5sums.txt").write_text("0 g000.fa.gz\n")
    (tmp_path / "list").write_text("".join(f"all/{name}.fa.gz\r\n" for name in names))

    def few_descriptors():
        resource.setrlimit(resource.RLIMIT_NOFILE, (32, 32))

    assert "md5sums.txt" in msfs.run("build", "all", cwd=tmp_path, preexec_fn=few_descriptors).stderr
    msfs("build", "-o", "listed.msx", "--files-from", "list", cwd=tmp_path)
    assert records_of(msfs, tmp_path / "all.msx") == records_of(msfs, tmp_path / "listed.msx") == names


def test_odd_input_that_is_read_gets_a_warning(msfs, index, tmp_path):
    assert "alphabet" in msfs.run("query", index, input=">p\nMKVLFEEQPLI\n").stderr
    assert "gap" in msfs.run("build", "-o", tmp_path / "x.msx", "-", input=">a\nAC--GT\n").stderr
    for command in (["query", index], ["build", "-o", tmp_path / "x.msx", "-"]):
        done = msfs.run(*command, input=">a\nACGT>b\nGG\n")
        assert done.returncode == 0 and "line 2: a '>' within a line" in done.stderr


def test_all_of_a_files_warnings_are_given_each_once(msfs, index, tmp_path):
    data = bgzf(f">x {ONE}\n>y {TWO}\n\n@a\nACGT\n+b\nIIII\n@c\nACGT\n+d\nIIII\n".encode())
    causes = ["line 1: record x is empty, but its header", "line 6: the '+' line of FASTQ record a", "no end block"]
    for command in (["query", index], ["build", "-o", tmp_path / "x.msx", "-"]):
        done = msfs.run(*command, input=data)
        warning = next(line for line in done.stderr.decode().splitlines() if causes[0] in line)
        assert done.returncode == 0
        assert [cause in part for cause, part in zip(causes, warning.split("; "))] == [True] * 3
    assert msfs.run("query", index, input="@a x\nAC\n+a\nII\n@b\nAC\n+ \nII\n>an empty one\n").stderr == ""
    assert "line 1 looks like text" in msfs.run("query", index, input="Error: no such file\n").stderr


def test_a_text_keeps_a_long_description_whole(msfs, tmp_path):
    text = b">a " + b"MM:Z:C+m,1," * 300_000 + b"\nACGT\n"
    msfs("build", "-o", tmp_path / "x.msx", "-", input=text)
    assert msfs("extract", tmp_path / "x.msx", text=False) == text


def test_a_table_gets_a_warning_but_numbered_or_padded_lines_do_not(msfs, index):
    for table in ("read1\tACGTACGT\n", "# probes\nname,sequence\ntac,ACGTACGTACGTACGT\n"):
        assert "looks like a table" in msfs.run("query", index, input=table).stderr
    for lines in ("1\tACGT\t\n", ">a\tb,c\nACGT\n"):
        assert msfs.run("query", index, input=lines).stderr == ""
