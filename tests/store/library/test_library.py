"""libmsfs as a programmer meets it: installed, found by pkg-config, and called from C, C++ and ctypes."""

import ctypes as c
import errno
import json
import os
import random
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from support import ROOT, naive_ms, reverse_complement

TEXT = "".join(random.Random(1).choices("ACGT", k=600_000))
RECORDS = {"one": TEXT[:300], "two": TEXT[300:400] + "NNRN" + TEXT[400:]}


class Error(c.Structure):
    _fields_ = [("code", c.c_int), ("message", c.c_char * 1024)]


class Mem(c.Structure):
    _fields_ = [("pattern", c.c_uint64), ("start", c.c_uint32), ("length", c.c_uint32)]
    _fields_ += [("record", c.c_uint64), ("offset", c.c_uint64), ("strand", c.c_char)]


class CountedMem(c.Structure):
    _fields_ = [*Mem._fields_[:3], ("count", c.c_uint64), ("hits", c.c_uint64)]


class Coverage(c.Structure):
    _fields_ = [("pattern", c.c_uint64), ("genome", c.c_uint64), ("covered", c.c_uint32), ("longest", c.c_uint32)]


WARNING_HANDLER = c.CFUNCTYPE(None, c.c_void_p, c.c_char_p)
PROGRESS_HANDLER = c.CFUNCTYPE(None, c.c_void_p, c.c_char_p, c.c_uint64, c.c_uint64)
WRITE_HANDLER = c.CFUNCTYPE(c.c_int, c.c_void_p, c.c_void_p, c.c_size_t)
POINTER, TEXT_POINTER, SIZE, NUMBER = c.c_void_p, c.c_char_p, c.c_size_t, c.c_uint64
# The result, and then the arguments. Programs that are already built depend on every one.
FUNCTIONS = {
    "msfs_version": [TEXT_POINTER],
    "msfs_build": [c.c_int, TEXT_POINTER, POINTER, SIZE, TEXT_POINTER, POINTER, POINTER, POINTER],
    "msfs_open": [POINTER, TEXT_POINTER, TEXT_POINTER, POINTER],
    "msfs_close": [None, POINTER],
    "msfs_describe": [TEXT_POINTER, POINTER],
    "msfs_record_count": [NUMBER, POINTER],
    "msfs_record_name": [TEXT_POINTER, POINTER, NUMBER],
    "msfs_record_length": [NUMBER, POINTER, NUMBER],
    "msfs_extract": [c.c_int, POINTER, NUMBER, NUMBER, SIZE, POINTER, POINTER],
    "msfs_searcher_new": [POINTER, POINTER, POINTER],
    "msfs_searcher_free": [None, POINTER],
    "msfs_matching_statistics": [c.c_int, POINTER, POINTER, POINTER, SIZE, POINTER, POINTER],
    "msfs_mems": [c.c_int, POINTER, POINTER, POINTER, SIZE, c.c_uint32, POINTER, POINTER, POINTER],
    "msfs_control_new": [POINTER, POINTER],
    "msfs_control_free": [None, POINTER],
    "msfs_control_on_warning": [None, POINTER, POINTER, POINTER],
    "msfs_control_on_progress": [None, POINTER, POINTER, POINTER],
    "msfs_control_cancel": [None, POINTER],
    "msfs_build_with": [c.c_int, TEXT_POINTER, POINTER, SIZE, TEXT_POINTER, POINTER, POINTER],
    "msfs_open_with": [POINTER, TEXT_POINTER, TEXT_POINTER, POINTER, POINTER],
    "msfs_record_description": [TEXT_POINTER, POINTER, NUMBER],
    "msfs_record_find": [c.c_int, POINTER, TEXT_POINTER, POINTER, POINTER],
    "msfs_searcher_set_control": [None, POINTER, POINTER],
    "msfs_occurrences": [c.c_int, POINTER, POINTER, POINTER, SIZE, c.c_uint32, NUMBER, NUMBER, *[POINTER] * 5],
    "msfs_matches": [c.c_int, POINTER, POINTER, POINTER, SIZE, c.c_uint32, POINTER, POINTER, POINTER],
    "msfs_genomes_new": [POINTER, POINTER, TEXT_POINTER, POINTER],
    "msfs_genomes_free": [None, POINTER],
    "msfs_genome_count": [NUMBER, POINTER],
    "msfs_genome_name": [TEXT_POINTER, POINTER, NUMBER],
    "msfs_genome_records": [NUMBER, POINTER, NUMBER],
    "msfs_genome_length": [NUMBER, POINTER, NUMBER],
    "msfs_record_genome": [NUMBER, POINTER, NUMBER],
    "msfs_coverage": [c.c_int, POINTER, POINTER, POINTER, POINTER, SIZE, c.c_uint32, POINTER, POINTER, POINTER],
    "msfs_filter": [c.c_int, POINTER, POINTER, POINTER, SIZE, TEXT_POINTER, POINTER, POINTER],
    "msfs_view_name": [TEXT_POINTER, SIZE],
    "msfs_query": [c.c_int, POINTER, TEXT_POINTER, POINTER, SIZE, TEXT_POINTER, *[POINTER] * 4],
    "msfs_query_bytes": [c.c_int, POINTER, TEXT_POINTER, POINTER, SIZE, TEXT_POINTER, *[POINTER] * 4],
}


def manual_block(language, number=0):
    return re.findall(f"^```{language}\n(.*?)^```", (ROOT / "docs/library.md").read_text(), re.M | re.S)[number]


@pytest.fixture(scope="module")
def libdir(msfs, tmp_path_factory):
    """Of a copy installed from the build that the binary under test belongs to."""
    build = Path(msfs).parents[2]
    if not (build / "build.ninja").exists():
        pytest.skip("MSFS is not in a build directory")
    root = tmp_path_factory.mktemp("root")
    subprocess.run(["meson", "install", "-C", build, "--quiet", "--no-rebuild", "--destdir", root], check=True)
    (description,) = root.rglob("msfs.pc")
    description.write_text(description.read_text().replace("prefix=", f"prefix={root}", 1))
    return description.parents[1]


@pytest.fixture(scope="module")
def environment(libdir):
    return {**os.environ, "PKG_CONFIG_PATH": str(libdir / "pkgconfig"), "LD_LIBRARY_PATH": str(libdir)}


@pytest.fixture(scope="module")
def lib(libdir):
    lib = c.CDLL(str(libdir / "libmsfs.so.0"))
    for name, (result, *arguments) in FUNCTIONS.items():
        getattr(lib, name).restype, getattr(lib, name).argtypes = result, arguments
    return lib


def strings(items):
    return (c.c_char_p * len(items))(*map(os.fsencode, items))


@pytest.fixture(scope="module")
def path(lib, tmp_path_factory):
    fasta = tmp_path_factory.mktemp("index") / "text.fa"
    fasta.write_text("".join(f">{name} the {name}\n{text}\n" for name, text in RECORDS.items()))
    path = fasta.with_suffix(".msx")
    options = b" both-strands  alphabet=dna engine=suffixient threads=2 memory=1G"
    assert lib.msfs_build(bytes(path), strings([fasta]), 1, options, None, None, None) == 0
    return path


@pytest.fixture(scope="module")
def index(lib, path):
    index = lib.msfs_open(bytes(path), b"engine=suffixient threads=1", None)
    assert index
    yield index
    lib.msfs_close(index)


@pytest.fixture
def searcher(lib, index):
    searcher = lib.msfs_searcher_new(index, None)
    yield searcher
    lib.msfs_searcher_free(searcher)


@pytest.fixture
def control(lib):
    control = lib.msfs_control_new(None)
    yield control
    lib.msfs_control_free(control)


def matching_statistics(lib, searcher, patterns):
    lengths = (c.c_size_t * len(patterns))(*map(len, patterns))
    ms = (c.c_uint32 * (sum(lengths) + 1))()
    c.memset(ms, 0xFF, c.sizeof(ms))
    assert lib.msfs_matching_statistics(searcher, strings(patterns), lengths, len(patterns), ms, None) == 0
    assert ms[-1] == 0xFFFFFFFF
    return ms[:-1]


@pytest.mark.parametrize("file, option", [("libmsfs.so", "--dynamic"), ("libmsfs.a", "--extern-only")])
def test_only_the_headers_functions_are_visible(libdir, file, option):
    listing = subprocess.check_output(["nm", "--defined-only", option, libdir / file], text=True)
    declared = re.findall(r"^MSFS_API .*?(msfs_\w+)\(", (ROOT / "store/library/msfs.h").read_text(), re.M)
    assert sorted(re.findall(r"^[0-9a-f]+ \w (\S+)$", listing, re.M)) == sorted(declared) == sorted(FUNCTIONS)


@pytest.mark.parametrize("compiler, static", [("cc -std=c99", False), ("cc -std=c99", True), ("c++ -x c++", False)])
def test_the_manuals_c_example_builds_and_runs(environment, path, tmp_path, compiler, static):
    # The program's own names must not clash with those inside the library.
    (tmp_path / "mems.c").write_text(manual_block("c") + "int buffer_free, index_open, error_format;\n")
    command = manual_block("sh").splitlines()[static].replace("cc", f"{compiler} -Wall -Wextra -pedantic -Werror", 1)
    subprocess.run(command, shell=True, cwd=tmp_path, env=environment, check=True)
    assert ("libmsfs" in subprocess.check_output(["readelf", "-d", tmp_path / "mems"], text=True)) != static
    patterns = ["ACGT", "N" + TEXT[10:40], reverse_complement(TEXT[300:325])]
    assert subprocess.check_output([tmp_path / "mems", path, *patterns], env=environment, text=True) == (
        "pattern 1: 30 symbols from 1 are in one at 10 (+)\npattern 2: 25 symbols from 0 are in two at 0 (-)\n"
    )
    done = subprocess.run([tmp_path / "mems", "absent.msx"], env=environment, capture_output=True, text=True)
    assert done.returncode == 1 and "absent.msx: No such file" in done.stderr


def test_the_manuals_query_example_builds_and_runs(environment, path, tmp_path):
    (tmp_path / "mems.c").write_text(manual_block("c", 1))
    command = manual_block("sh").splitlines()[0].replace("cc", "cc -std=c99 -Wall -Wextra -pedantic -Werror", 1)
    subprocess.run(command, shell=True, cwd=tmp_path, env=environment, check=True)
    query = f">q\n{TEXT[:40]}NN{TEXT[900:940]}\n"
    printed = subprocess.check_output([tmp_path / "mems", path, "-"], input=query, env=environment, text=True)
    assert printed == "q\t40\t42\n"


def test_the_library_builds_and_describes_as_the_command_does(msfs, lib, index, path, tmp_path):
    msfs("build", "-o", tmp_path / "same.msx", "--both-strands", path.with_suffix(".fa"))
    assert (tmp_path / "same.msx").read_bytes() == path.read_bytes()
    assert json.loads(lib.msfs_describe(index)) == json.loads(msfs("info", "--json", path))
    assert msfs("--version").split()[1] == lib.msfs_version().decode()


def test_records_can_be_listed_and_read(lib, index):
    assert lib.msfs_record_count(index) == 2
    records = [(lib.msfs_record_name(index, i), lib.msfs_record_length(index, i)) for i in range(3)]
    assert records == [(b"one", 300), (b"two", len(RECORDS["two"])), (None, 0)]
    out = c.create_string_buffer(11)
    assert lib.msfs_extract(index, 1, 97, 10, out, None) == 0
    assert out.value.decode() == RECORDS["two"][97:107]
    assert lib.msfs_extract(index, 0, 300, 0, None, None) == 0
    for record, offset, count in (0, 291, 10), (0, 2**64 - 1, 2), (2, 0, 0):
        assert lib.msfs_extract(index, record, offset, count, out, None) == errno.EINVAL


def test_matching_statistics_are_the_naive_ones(lib, searcher):
    patterns = ["", TEXT[290:310], "NN", "", "ac gu\n", reverse_complement(TEXT[390:420]) + "N"]
    expected = [value for p in patterns for value in naive_ms(list(RECORDS.values()), p, both_strands=True)]
    assert matching_statistics(lib, searcher, patterns) == expected
    assert matching_statistics(lib, searcher, []) == []


def test_long_patterns_and_large_batches_get_the_commands_answers(msfs, lib, index, path, searcher):
    patterns = [TEXT[i : i + 20] + "GA" for i in range(17_000)]
    patterns[5:5] = [TEXT[1000:] + "NN" + TEXT[:9000][::-1], TEXT[: 2**18 - 40] + TEXT[:40][::-1]]
    query = "\n".join(patterns)
    assert matching_statistics(lib, searcher, patterns) == list(map(int, msfs("query", path, input=query).split()))
    mems, count = c.POINTER(Mem)(), c.c_size_t()
    assert lib.msfs_mems(searcher, strings(patterns), None, len(patterns), 9, c.byref(mems), c.byref(count), None) == 0
    names = list(RECORDS)
    assert [
        f"{m.pattern + 1}\t{m.start}\t{m.start + m.length}\t"
        f"{names[m.record]}:{m.offset + 1}-{m.offset + m.length}\t0\t{m.strand.decode()}"
        for m in mems[: count.value]
    ] == msfs("query", "--view", "mems.bed", "--min-length", 9, path, input=query).splitlines()


def test_threads_share_an_index(lib, index, searcher):
    batches = [[TEXT[i : i + 100][::-1] for i in range(start, start + 500)] for start in range(8)]

    def search(batch):
        own = lib.msfs_searcher_new(index, None)
        try:
            return matching_statistics(lib, own, batch)
        finally:
            lib.msfs_searcher_free(own)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(search, batches)) == [matching_statistics(lib, searcher, batch) for batch in batches]


def test_a_pattern_past_the_limit_is_refused_unread(lib, searcher):
    error = Error()
    lengths = (c.c_size_t * 1)(2**32)
    assert lib.msfs_matching_statistics(searcher, strings(["A"]), lengths, 1, None, c.byref(error)) == errno.EFBIG
    assert b"2^32 - 1" in error.message


def test_a_build_warns_through_the_handler_and_prints_nothing(lib, tmp_path, capfd):
    (tmp_path / "text.fa").write_text(">same\nACGT\n>same\nTTGA\n")
    warnings = []
    handler = WARNING_HANDLER(lambda context, message: warnings.append((context, message)))
    assert lib.msfs_build(bytes(tmp_path / "t.msx"), strings([tmp_path / "text.fa"]), 1, None, handler, 7, None) == 0
    assert any(context == 7 and b"name" in message for context, message in warnings)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("options", ["colour=red", "threads", "threads=0", "engine=", "alphabet=rna", "both-strands=0"])
def test_a_wrong_option_is_named(lib, path, tmp_path, options):
    built, opened = Error(), Error()
    inputs = strings([path.with_suffix(".fa")])
    assert lib.msfs_build(bytes(tmp_path / "t.msx"), inputs, 1, options.encode(), None, None, c.byref(built))
    assert not lib.msfs_open(bytes(path), options.encode(), c.byref(opened))
    for error in built, opened:
        assert error.code == errno.EINVAL and error.message.decode().startswith(f"option {options.split('=')[0]}: ")


def test_a_damaged_index_is_an_error(lib, path, tmp_path):
    (tmp_path / "cut.msx").write_bytes(path.read_bytes()[:-1000])
    error = Error()
    assert not lib.msfs_open(bytes(tmp_path / "cut.msx"), None, c.byref(error))
    assert error.code == errno.EBADMSG and b"cut.msx" in error.message


def test_records_are_found_by_name(lib, index):
    record, error = c.c_uint64(), Error()
    assert lib.msfs_record_find(index, b"two", c.byref(record), None) == 0 and record.value == 1
    assert lib.msfs_record_find(index, b"tw", c.byref(record), c.byref(error)) == errno.ENOENT
    assert error.message == b"no record is named 'tw'"
    assert [lib.msfs_record_description(index, record) for record in (1, 2)] == [b"the two", None]


def query(lib, index, view, source, options=None, control=None):
    """The view of a list of files, or of bytes; or else the error."""
    parts, error = [], Error()
    write = WRITE_HANDLER(lambda _, data, size: parts.append(c.string_at(data, size)) or 0)
    call, items = (lib.msfs_query_bytes, source) if isinstance(source, bytes) else (lib.msfs_query, strings(source))
    code = call(index, view, items, len(source), options, write, None, control, c.byref(error))
    return (code, error.message.decode()) if code else b"".join(parts)


def test_every_view_is_what_the_command_prints(msfs, lib, index, path, tmp_path):
    reads = tmp_path / "reads.fa"
    reads.write_text("".join(f">r{i}\n{TEXT[i : i + 50]}N{TEXT[i + 500 : i + 540]}\n" for i in range(0, 600, 60)))
    views = list(iter(map(lib.msfs_view_name, range(100)).__next__, None))
    assert {b"ms", b"mems.bed", b"plot.svg"} <= set(views)
    for view in views:
        command = ["query", "--view", view.decode(), "--min-length", 35, path]
        printed = msfs(*command, reads, text=False)
        assert query(lib, index, view, reads.read_bytes(), b"min-length=35 threads=2") == printed
        assert query(lib, index, view, [reads, reads], b"min-length=35") == msfs(*command, reads, reads, text=False)


@pytest.mark.parametrize(
    "view, source, options, code, cause",
    [
        (b"mems", b"A", None, errno.EINVAL, "no view is called 'mems'"),
        (b"ms", b"A", b"colour=red", errno.EINVAL, "option colour"),
        (b"ms", b"A", b"min-length", errno.EINVAL, "min-length"),
        (b"ms", b"A", b"engine=grid", errno.EINVAL, "open with suffixient"),
        (b"ms", b"@r\nACGT\n+\nII\n", None, errno.EBADMSG, "line"),
        (b"ms", ["absent.fa"], None, errno.ENOENT, "absent.fa"),
    ],
)
def test_a_query_names_its_fault(lib, index, view, source, options, code, cause):
    result = query(lib, index, view, source, options)
    assert result[0] == code and cause in result[1]


def test_a_query_fails_with_its_writers_code(lib, index):
    write = WRITE_HANDLER(lambda *_: errno.ENOSPC)
    assert lib.msfs_query_bytes(index, b"ms", b"ACGT", 4, None, write, None, None, None) == errno.ENOSPC


def test_a_query_reports_through_its_control(lib, index, control):
    said = []
    warn = WARNING_HANDLER(lambda context, message: said.append((context, b"match nothing" in message)))
    report = PROGRESS_HANDLER(lambda *arguments: said.append(arguments))
    lib.msfs_control_on_warning(control, warn, 1)
    lib.msfs_control_on_progress(control, report, 2)
    assert query(lib, index, b"gaps.bed", b">p\n" + b"EF" * 500, control=control) == b"p\t0\t1000\n"
    assert said == [(2, b"searching", 1003, 1003), (1, True)]


def test_a_cancelled_control_stops_every_call(lib, index, path, searcher, control):
    lib.msfs_control_cancel(control)
    error = Error()
    assert not lib.msfs_open_with(bytes(path), None, control, c.byref(error)) and error.code == errno.ECANCELED
    assert query(lib, index, b"ms", b"ACGT", control=control)[0] == errno.ECANCELED
    lib.msfs_searcher_set_control(searcher, control)
    assert lib.msfs_matching_statistics(searcher, strings(["A"]), None, 1, (c.c_uint32 * 1)(), None) == errno.ECANCELED
    lib.msfs_searcher_set_control(searcher, None)
    assert matching_statistics(lib, searcher, ["A"]) == [1]


def test_a_build_cancelled_in_any_phase_leaves_the_old_index(lib, tmp_path):
    (tmp_path / "text.fa").write_text(f">a\n{TEXT[:20_000]}\n" * 60)
    output = tmp_path / "old.msx"

    def build(last_phase):
        """Its code, and the phases that it came to."""
        phases, control = {}, lib.msfs_control_new(None)

        @PROGRESS_HANDLER
        def report(_, phase, *__):
            phases[phase] = None
            if phase == last_phase:
                lib.msfs_control_cancel(control)

        lib.msfs_control_on_progress(control, report, None)
        code = lib.msfs_build_with(bytes(output), strings([tmp_path / "text.fa"]), 1, b"threads=2", control, None)
        lib.msfs_control_free(control)
        return code, list(phases)

    code, phases = build(None)
    assert code == 0 and phases[0] == b"reading" and phases[-1] == b"writing"
    output.write_text("old")
    for phase in phases:
        code, reached = build(phase)
        assert code == errno.ECANCELED and (phase in phases[-2:] or b"writing" not in reached)
        assert sorted(os.listdir(tmp_path)) == ["old.msx", "text.fa"] and output.read_text() == "old"


@pytest.fixture
def strains(msfs, tmp_path):
    """Two shards, of a genome with two records and of one with one."""
    (tmp_path / "a.fa").write_text(f">a1\n{TEXT[:300]}\n>a2\n{TEXT[100:200]}N{TEXT[1000:300_000]}\n")
    (tmp_path / "b.fa").write_text(f">b1\n{reverse_complement(TEXT[50:250] + TEXT[2000:3000])}\n")
    for name in "ab":
        msfs("build", "--both-strands", "-o", tmp_path / f"strains.msx/{name}.msx", tmp_path / f"{name}.fa")
    return tmp_path / "strains.msx"


def results(function, arguments, *kinds):
    """The arrays that a call gives."""
    pairs = [(c.POINTER(kind)(), c.c_size_t()) for kind in kinds]
    error = Error()
    assert function(*arguments, *(c.byref(out) for pair in pairs for out in pair), c.byref(error)) == 0, error.message
    return [array[: count.value] for array, count in pairs]


def test_occurrences_matches_and_coverage_are_the_commands(msfs, lib, strains):
    patterns = [TEXT[120:180], "", "N" * 50, TEXT[500:400_000], TEXT[:150] + "N" + TEXT[2100:2200]]
    query = "".join(f">{number}\n{pattern}\n" for number, pattern in enumerate(patterns))
    index = lib.msfs_open(bytes(strains), None, None)
    searcher, genomes = lib.msfs_searcher_new(index, None), lib.msfs_genomes_new(index, None, None)
    batch = [strings(patterns), None, len(patterns), 0]

    def printed(*options):
        return [row.split("\t") for row in msfs("query", "--view", *options, strains, input=query).splitlines()]

    def place(hit):
        return f"{lib.msfs_record_name(index, hit.record).decode()}:{hit.strand.decode()}:{hit.offset}"

    mems, hits = results(lib.msfs_occurrences, [searcher, *batch, 0, 5], CountedMem, Mem)
    table = printed("hits/mems.tsv", "--max-hits", 5)
    assert [[m.pattern, m.start, m.start + m.length, m.count, m.hits] for m in mems] == [
        list(map(int, row[:5])) for row in table
    ]
    assert list(map(place, hits)) == [field for row in table for field in row[5:]] and mems[0].count == 3
    mems, hits = results(lib.msfs_occurrences, [searcher, *batch, 2, 0], CountedMem, Mem)
    assert (mems[0].count, hits) == (2, [])

    (matches,) = results(lib.msfs_matches, [searcher, *batch], Mem)
    assert [(m.pattern, m.start, m.length, place(m)) for m in matches] == [
        (int(row[0]), int(row[2]), int(row[9]), f"{row[5]}:{row[4]}:{row[7]}") for row in printed("hits/matches.paf")
    ]
    (rows,) = results(lib.msfs_coverage, [searcher, genomes, *batch], Coverage)
    assert [(r.pattern, lib.msfs_genome_name(genomes, r.genome).decode(), r.covered, r.longest) for r in rows] == [
        (int(row[0]), row[2], int(row[3]), int(row[4])) for row in printed("genomes/coverage.tsv")[1:]
    ]
    calls = [lib.msfs_genome_name, lib.msfs_genome_records, lib.msfs_genome_length]
    listed = [[call(genomes, genome) for call in calls] for genome in range(lib.msfs_genome_count(genomes) + 1)]
    assert listed == [[b"a", 2, 299_401], [b"b", 1, 1200], [None, 0, 0]]
    assert [lib.msfs_record_genome(genomes, record) for record in range(4)] == [0, 0, 1, 2**64 - 1]
    assert not lib.msfs_genomes_new(index, b"species", None)
    lib.msfs_genomes_free(genomes)
    lib.msfs_searcher_free(searcher)
    lib.msfs_close(index)


@pytest.mark.parametrize(
    "options, min_length, code", [(None, 31, errno.ESTALE), (b"occurrences", 31, 0), (b"occurrences", 18, errno.ENOENT)]
)
def test_occurrences_are_read_when_first_needed_unless_asked_for_at_once(lib, strains, options, min_length, code):
    index = lib.msfs_open(bytes(strains), options, None)
    (strains / "a.msx").replace(strains / "b.msx")
    searcher = lib.msfs_searcher_new(index, None)
    matches, count = c.c_void_p(), c.c_size_t(7)
    out = [c.byref(matches), c.byref(count), None]
    assert lib.msfs_matches(searcher, strings([TEXT[120:180]]), None, 1, min_length, *out) == code
    assert count.value == (0 if code else 3)
    lib.msfs_searcher_free(searcher)
    lib.msfs_close(index)


def test_reads_get_the_verdicts_of_the_command(msfs, lib, path, searcher):
    generator = random.Random(2)
    reads = [TEXT[i : i + generator.randrange(70)] + "".join(generator.choices("ACGT", k=30)) for i in range(2100)]
    fasta = "".join(f">r{i // 2} {i}\n{read}\n" for i, read in enumerate(reads))
    for options in "", "min-length=40", "min-covered=60% pairs=interleaved", "":
        matched = (c.c_uint8 * len(reads))()
        assert lib.msfs_filter(searcher, strings(reads), None, len(reads), options.encode(), matched, None) == 0
        printed = msfs("query", "--view=reads/matched", *(f"--{word}" for word in options.split()), path, input=fasta)
        assert [i for i, verdict in enumerate(matched) if verdict] == list(map(int, printed.split()[1::3]))
        assert 0 < sum(matched) < len(reads)
    for options in b"pairs=interleaved", b"engine=grid", b"min-covered=101%":
        assert lib.msfs_filter(searcher, strings(reads), None, 3, options, matched, None) == errno.EINVAL
