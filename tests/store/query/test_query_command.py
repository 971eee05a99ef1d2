"""msfs query as a user runs it: worked examples, the edges, other tools' reading of the views, and failures."""

import fcntl
import os
import random
import re
import resource
import signal
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest

from support import bgzf, naive_mems, naive_ms, reverse_complement

VIEWS = "ms ms.u32 positions mems.bed mems.paf gaps.bed summary.tsv ms.bedgraph plot.svg".split()


def dna(length, seed):
    return "".join(random.Random(seed).choices("ACGT", k=length))


def rows(output):
    return [line.split("\t") for line in output.splitlines()]


@pytest.fixture
def build(msfs, tmp_path):
    """Index one file for each string, and return the index's path."""

    def build(*contents, options=(), name="text.msx"):
        files = [tmp_path / f"text{number}.fa" for number in range(len(contents))]
        for file, content in zip(files, contents):
            file.write_text(content)
        msfs("build", "-o", tmp_path / name, *options, *files)
        return tmp_path / name

    return build


@pytest.fixture(scope="module")
def genome(msfs, tmp_path_factory):
    """A text, and a strain of it over several windows long, with 20 kbp of its own at 300,000 and an inversion."""
    directory = tmp_path_factory.mktemp("genome")
    text = dna(700_000, 1)
    strain = text[:300_000] + dna(20_000, 2) + reverse_complement(text[300_000:400_000]) + text[400_000:]
    (directory / "text.fa").write_text(f">a\n{text[:650_000]}\n>b:1\n{text[650_000:]}\n")
    (directory / "strain.fa").write_text(f">strain\n{strain}\n")
    msfs("build", "-o", directory / "text.msx", "--both-strands", directory / "text.fa")
    return directory / "text.msx", directory / "strain.fa", strain


@pytest.mark.parametrize(
    "files, options, pattern, expected",
    [
        (["aaabbbcc"], [], "ccabb", "2 1 3 2 1"),
        ([">a\nAAAC\n>b\nGTTT\n"], [], "ACGT", "2 1 2 1"),
        ([">a\nAAAC\n", ">b\nGTTT\n"], [], "ACGT", "2 1 2 1"),
        ([">a\nAAAC\n"], ["--both-strands"], "ACGT", "2 1 2 1"),
        ([">a\nGTTT\n"], ["--both-strands"], "ACGT", "2 1 2 1"),
        ([">a\nACNNGT\n"], [], "ACNNGT", "2 1 0 0 2 1"),
        ([">a\nNNNN\n"], [], "ANNC", "0 0 0 0"),
        ([">a\nNNNN\n"], ["--both-strands"], "AC", "0 0"),
        ([">a\nC\n"], [], "CCAG", "1 1 0 0"),
        ([">a\nC\n"], ["--both-strands"], "CCAG", "1 1 0 1"),
        ([">a\nACGT\n"], [], "acgu", "4 3 2 1"),
        ([">p\nMKVLAXWYE\n"], [], "kvlaxwy*", "4 3 2 1 0 2 1 0"),
    ],
)
def test_worked_examples(msfs, build, files, options, pattern, expected):
    assert msfs("query", build(*files, options=options), input=pattern + "\n") == expected + "\n"


@pytest.mark.parametrize("strand", "+-")
def test_a_match_at_either_end_of_the_first_or_last_record_has_its_name_and_place(msfs, build, strand):
    records = {"first": dna(60, 1), "middle": dna(50, 2), "last": dna(70, 3)}
    index = build("".join(f">{name}\n{text}\n" for name, text in records.items()), options=["--both-strands"])
    for name, start in ("first", 0), ("first", 40), ("last", 0), ("last", 50):
        match = records[name][start : start + 20]
        query = match if strand == "+" else reverse_complement(match)
        bed, paf, positions = (msfs("query", "--view", v, index, input=query) for v in VIEWS[3:5] + ["positions"])
        assert bed == f"1\t0\t20\t{name}:{start + 1}-{start + 20}\t0\t{strand}\n"
        assert paf == f"1\t20\t0\t20\t{strand}\t{name}\t{len(records[name])}\t{start}\t{start + 20}\t20\t20\t255\n"
        assert positions.split() == [f"{name}:{start + 1 + i * (strand == '+')}:{strand}" for i in range(20)]


def test_names_are_left_as_they_are_and_the_nameless_are_numbered(msfs, build):
    query = ">x first\nAC\n>x\n>\nGT\n>é\nA\n"
    assert msfs("query", build(">a\nACGT\n"), input=query) == ">x\n2 1\n>x\n\n>3\n2 1\n>é\n1\n"


def test_several_files_make_one_result(msfs, build, tmp_path):
    (tmp_path / "empty").write_text("")
    (tmp_path / "bare").write_text("AC\n\nCG\n")
    files = tmp_path / "empty", tmp_path / "bare", "-", tmp_path / "bare"
    output = msfs("query", "--view", "summary.tsv", build(">a\nACGT\n"), *files, input=">q\nA\n")
    assert [row[0] for row in rows(output)] == ["name", "1", "2", "q", "4", "5"]


def test_a_bytes_query_is_lines_unless_it_is_raw(msfs, build):
    index = build(">one\ntwo\n", options=["--alphabet", "bytes"])
    assert msfs("query", index, input=b">one\r\ntwO\n") == b"4 3 2 1\n2 1 0\n"
    assert msfs("query", "--input", "raw", index, input="ne\ntw\n") == "5 4 3 2 1 1\n"


@pytest.mark.parametrize("engine", ["suffixient", "grid", "skyline", "ball"])
def test_every_engine_gives_the_naive_answer(msfs, build, engine):
    text = dna(300, 4)
    pattern = text[20:90] + "N" + dna(30, 5) + reverse_complement(text[200:260])
    index = build(f">t\n{text}\n", options=["--both-strands", "--engine", f"suffixient,{engine}"])
    ms = msfs("query", "--engine", engine, index, input=pattern)
    assert list(map(int, ms.split())) == naive_ms([text], pattern, both_strands=True)
    bed = msfs("query", "--engine", engine, "--view", "mems.bed", "--min-length", 5, index, input=pattern)
    assert [(int(r[1]), int(r[2])) for r in rows(bed)] == naive_mems([text], pattern, both_strands=True, min_length=5)


@pytest.mark.parametrize("view", VIEWS)
def test_a_long_pattern_gives_the_same_bytes_on_any_threads(msfs, genome, view):
    index, strain, _ = genome
    one = msfs("query", "--view", view, "-t", 1, index, strain, text=False)
    assert msfs("query", "--view", view, "-t", 5, index, input=strain.read_bytes()) == one


@pytest.mark.parametrize("packed", [False, True])
def test_threads_that_share_a_file_print_what_one_does_from_a_pipe(msfs, genome, tmp_path, packed):
    index, _, bases = genome
    reads = "".join(f"@r{at}\n{bases[at : at + 150]}\n+\n{'@' * 150}\n" for at in range(0, 700_000, 100))
    contig = ">contig\n" + "".join(bases[at : at + 60] + "\n" for at in range(0, len(bases), 60))
    query = (reads + contig + reads + "@bad\nACGT\n+\nII\n").encode()
    blocks = [query[at : at + 65280] for at in range(0, len(query), 65280)]
    (tmp_path / "query").write_bytes(b"skipped" + (bgzf(*blocks, b"") if packed else query))
    expected = msfs.run("query", "--view", "mems.bed", "-t", 1, index, input=query)
    assert expected.returncode == 1 and expected.stdout.count(b"\nr699900\t0\t") == 2
    for threads in 2, 4, 33:
        with open(tmp_path / "query", "rb", buffering=0) as file:
            file.read(len("skipped"))
            done = msfs.run("query", "--view", "mems.bed", "-t", threads, index, stdin=file, text=False)
        assert (done.returncode, done.stderr, done.stdout) == (1, expected.stderr, expected.stdout)


def test_timing_adds_one_line_to_standard_error(msfs, genome):
    done = msfs.run("query", "--timing", "-t", 2, *genome[:2])
    assert done.stdout == msfs("query", *genome[:2])
    line = "msfs: timing: (.*) s after loading; one thread at a time: "
    line += "reading (.*) s, stitching (.*) s, writing (.*) s\n"
    whole, *steps = map(float, re.fullmatch(line, done.stderr).groups())
    assert 0 < max(steps) <= whole


def test_samtools_finds_the_patterns_bases_where_the_mems_say(msfs, genome):
    index, strain, bases = genome
    mems = rows(msfs("query", "--view", "mems.bed", "--min-length", 13, index, strain))
    assert {row[5] for row in mems} == {"+", "-"} and {row[3][0] for row in mems} == {"a", "b"}
    command = ["samtools", "faidx", "-n", "1000000", index.with_suffix(".fa"), *(row[3] for row in mems)]
    found = subprocess.check_output(command, text=True).split()[1::2]
    expected = [bases[int(row[1]) : int(row[2])] for row in mems]
    assert [f if row[5] == "+" else reverse_complement(f) for f, row in zip(found, mems)] == expected


@pytest.mark.parametrize("min_length", [12, 31, 60_000, 2**32 - 1])
def test_the_gaps_are_what_bedtools_finds_between_the_mems(msfs, genome, tmp_path, min_length):
    index, strain, bases = genome
    mems, gaps, summary = (
        msfs("query", "--view", view, "--min-length", min_length, index, strain)
        for view in ("mems.bed", "gaps.bed", "summary.tsv")
    )
    (tmp_path / "sizes").write_text(f"strain\t{len(bases)}\n")
    command = ["bedtools", "complement", "-i", "-", "-g", tmp_path / "sizes"]
    assert gaps == subprocess.check_output(command, input=mems, text=True)
    uncovered = sum(int(end) - int(start) for _, start, end in rows(gaps))
    assert rows(summary)[1][2::3] == [str(len(rows(mems))), str(len(bases) - uncovered)]


def svg_texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def test_the_plot_marks_the_novel_stretch_and_counts_it_as_the_gaps_do(msfs, genome):
    index, strain, bases = genome
    svg = msfs("query", "--view", "plot.svg", "--min-length", 31, index, strain)
    gaps = rows(msfs("query", "--view", "gaps.bed", "--min-length", 31, index, strain))
    novel = sum(int(end) - int(start) for _, start, end in gaps)
    assert f"{novel:,} of 720,000 bases novel (2.8%)" in svg_texts(svg)
    left, right, width = map(int, re.search(r'fill="#fbd5cc" d="M0 0H(\d+)V\d+H(\d+)V0H(\d+)V0Z"', svg).groups())
    assert [x / width * len(bases) for x in (left, right)] == pytest.approx([300_000, 320_000], abs=1024)


def test_the_plot_of_many_patterns_shows_the_most_novel_in_their_order(msfs, genome):
    index, _, bases = genome
    novel = {7: 900, 20: 500, 21: 600, 300: 400, 301: 300, 555: 200, 999: 700}
    query = "".join(f">r{i}\n{bases[i : i + 2000]}{dna(novel.get(i, i % 100), i + 10)}\n" for i in range(1000))
    svg = msfs("query", "--view", "plot.svg", index, input=query)
    assert [text for text in svg_texts(svg) if re.fullmatch(r"r\d+", text)] == "r7 r20 r21 r300 r301 r999".split()
    assert "All 1,000 patterns, end to end" in svg_texts(svg) and len(svg) < 200_000


@pytest.mark.parametrize(
    "name, shown",
    [
        (b"<b>&\"'", "<b>&\"'"),
        (b"]]><!--%s%n", "]]><!--%s%n"),
        (b"caf\xe9", "café"),
        ("a\ufffe\uffffb".encode(), "a\ufffd\ufffdb"),
        (("x" + "株" * 40).encode(), "x" + "株" * 21 + "…"),
        (("xy" + "株" * 40).encode(), "xy" + "株" * 20 + "…"),
    ],
)
def test_any_name_stays_text_in_the_plot(msfs, genome, name, shown):
    assert shown in svg_texts(msfs("query", "--view", "plot.svg", genome[0], input=b">" + name + b"\nACGT\n>empty\n"))


@pytest.mark.parametrize(
    "query, share",
    [("ACNN", None), ("ACNNN", "60%"), ("MKVLWEHHPRSA" * 50_000, "92%")],
    ids=["half", "more", "protein"],
)
def test_a_query_mostly_outside_the_alphabet_gets_a_warning(msfs, genome, query, share):
    done = msfs.run("query", "--view", "summary.tsv", genome[0], input=f">q\n{query}\n")
    warning = f"standard input: {share} of the query's symbols are outside the index's alphabet (dna) and match nothing"
    assert (done.returncode, done.stderr) == (0, f"msfs: warning: {warning}\n" if share else "")
    assert rows(done.stdout)[1][:2] == ["q", str(len(query))]


@pytest.mark.parametrize("threads", [1, 64])
def test_the_results_before_a_fault_are_printed(msfs, genome, threads):
    query = "@r\nACGT\n+\nIIII\n" * 20_000 + "@bad\nACGT\n+\nII\n"
    done = msfs.run("query", "-t", threads, genome[0], input=query)
    assert done.returncode == 1 and re.fullmatch(r"msfs: standard input: .*line 8000\d.*\n", done.stderr)
    assert done.stdout == ">r\n4 3 2 1\n" * 20_000


def test_a_missing_file_fails_before_any_result(msfs, genome, tmp_path):
    done = msfs.run("query", *genome[:2], tmp_path / "absent.fa")
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr == f"msfs: {tmp_path}/absent.fa: No such file or directory\n"


@pytest.mark.parametrize("option", ["--view=bed", "--min-length=0", "--min-length=4294967296", "--input=fasta", "-t0"])
def test_a_wrong_value_is_wrong_usage(msfs, genome, option):
    msfs.fails("query", option, genome[0], status=2)


@pytest.mark.parametrize("view", VIEWS)
def test_a_full_disk_is_a_failure(msfs, genome, view):
    with open("/dev/full", "w") as full:
        message = msfs.fails("query", "--view", view, "--min-length", 31, "-t", 3, *genome[:2], stdout=full)
    assert message == "msfs: standard output: No space left on device"


def test_a_write_that_is_cut_short_is_a_failure(msfs, genome, tmp_path):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (5, 5))

    with open(tmp_path / "out", "w") as out:
        assert "File too large" in msfs.fails("query", genome[0], input="ACGT\n", stdout=out, preexec_fn=limit)


def test_a_reader_that_leaves_ends_the_query_quietly(msfs, genome):
    with subprocess.Popen([msfs, "query", *genome[:2]], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b">strain\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", -signal.SIGPIPE)


def test_a_non_blocking_pipe_loses_nothing(msfs, genome):
    output = msfs("query", *genome[:2], preexec_fn=lambda: fcntl.fcntl(1, fcntl.F_SETFL, os.O_NONBLOCK))
    assert output == msfs("query", *genome[:2])


def test_only_paf_needs_a_temporary_file_and_it_leaves_none(msfs, genome, tmp_path):
    index, _, bases = genome
    query = "N" * 9_000_000 + bases[:50]
    absent = {**os.environ, "TMPDIR": str(tmp_path / "absent")}
    assert rows(msfs("query", "--view", "mems.bed", index, input=query, env=absent))[0][3] == "a:1-50"
    message = msfs.fails("query", "--view", "mems.paf", index, input=query, env=absent)
    assert str(tmp_path / "absent") in message and "TMPDIR" in message
    paf = msfs("query", "--view", "mems.paf", index, input=query, env={**os.environ, "TMPDIR": str(tmp_path)})
    assert rows(paf) == ["1 9000050 9000000 9000050 + a 650000 0 50 50 50 255".split()]
    assert not list(tmp_path.iterdir())
