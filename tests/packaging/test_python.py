"""The Python package, installed from a wheel into a virtual environment outside the checkout."""

import contextlib
import copy
import errno
import gzip
import importlib
import json
import os
import pickle
import random
import re
import signal
import socket
import subprocess
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from support import ROOT, naive_mems, naive_ms, reverse_complement

TEXT = "".join(random.Random(1).choices("ACGT", k=400_000))
RECORDS = {"one": TEXT[:300], "é#2": TEXT[300:400] + "NNRN" + TEXT[400:], "empty": ""}
READS = [TEXT[at : at + 40] + "N" + reverse_complement(TEXT[at * 7 : at * 7 + 35]) + "GA" for at in range(0, 900, 90)]
# pip is Debian's, and must use nothing but what is installed.
VENV = "/usr/bin/python3 -m venv --system-site-packages --without-pip"
OFFLINE = "--isolated --quiet --no-index --no-cache-dir"


@pytest.fixture(scope="module")
def wheel(home, clone):
    """Little optimised, to save time."""
    script = f"""
        {VENV} wheel-venv
        wheel-venv/bin/python -m pip wheel {OFFLINE} --no-build-isolation --no-deps --wheel-dir wheels \\
            --config-settings setup-args=-Doptimization=1 "$CLONE"
        wheel-venv/bin/python -m pip install {OFFLINE} wheels/*.whl
    """
    home(script, CLONE=clone, CFLAGS="-Werror -Wno-maybe-uninitialized -Wno-format-truncation")
    return next((home.path / "wheels").iterdir())


@pytest.fixture(scope="module")
def package(home, wheel):
    """The module msfs. The fixture of that name is the command."""
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(next(home.path.glob("wheel-venv/lib/*/site-packages")))
        yield importlib.import_module("msfs")


@pytest.fixture
def python(home, wheel, tmp_path):
    """Start a script in the virtual environment."""

    def start(script, *arguments):
        (tmp_path / "script.py").write_text(script)
        command = [home.path / "wheel-venv/bin/python", "script.py", *arguments]
        process = subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        stack.callback(process.wait)
        stack.callback(process.kill)
        return process

    with contextlib.ExitStack() as stack:
        yield start


def output_of(process):
    printed = process.communicate(timeout=240)[0]
    assert process.returncode == 0, printed
    return printed


@pytest.fixture(scope="module")
def path(package, tmp_path_factory):
    fasta = tmp_path_factory.mktemp("index") / "text.fa"
    fasta.write_text("".join(f">{name} a  {name}\n{text.lower()}\n" for name, text in RECORDS.items()))
    package.build(fasta.with_suffix(".msx"), fasta, both_strands=True)
    return fasta.with_suffix(".msx")


@pytest.fixture(scope="module", params=[False, True], ids=["copied", "mapped"])
def index(package, path, request):
    with package.Index(path, mmap=request.param) as index:
        yield index


def test_a_git_url_installs(msfs, home, clone):
    script = f"""
        {VENV} git-venv
        git-venv/bin/python -m pip install {OFFLINE} --no-build-isolation \\
            --config-settings setup-args=-Doptimization=0 "git+file://$HOME/origin"
        printf aaabbbcc > toy.txt
        git-venv/bin/python -c "$SCRIPT"
    """
    code = "import msfs; msfs.build('t.msx', 'toy.txt'); print(msfs.__version__, msfs.Index('t.msx').ms('ccabb'))"
    assert home(script, SCRIPT=code) == f"{msfs('--version').split()[1]} [2 1 3 2 1]\n"


def test_the_wheel_holds_the_package_alone_and_needs_no_libmsfs(home, clone, wheel, package):
    sources = {f"msfs/{path.name}" for path in (ROOT / "tools/python/msfs").iterdir() if path.is_file()}
    native = Path(package._native.__file__)
    held = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    assert held == sources | {f"msfs/{native.name}"} and "msfs/py.typed" in held
    assert not re.search("libmsfs|libfuse", home('readelf --dynamic "$FILE"', FILE=native))
    assert re.findall(r" T (\w+)", home('nm --dynamic "$FILE"', FILE=native)) == ["PyInit__native"]
    assert home('git -C "$CLONE" status --porcelain', CLONE=clone) == ""


def test_the_manuals_examples_print_what_it_says(python, tmp_path):
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    page = (ROOT / "docs/python.md").read_text()
    examples = re.findall(r"^```pycon\n(.*?)^```", page, re.M | re.S)
    (tmp_path / "examples").write_text("\n".join(examples))
    script = "import doctest; print(*doctest.testfile('examples', False, optionflags=doctest.NORMALIZE_WHITESPACE))"
    assert re.fullmatch(r"0 [1-9]\d+\n", printed := output_of(python(script))), printed
    assert output_of(python(re.search(r"^```python\n(.*?)^```", page, re.M | re.S)[1])) == "[7, 4]\n"


def test_a_build_is_the_commands(msfs, package, path, tmp_path):
    msfs("build", "-o", tmp_path / "command.msx", "--both-strands", path.with_suffix(".fa"))
    phases = []
    package.build(str(tmp_path / "again.msx"), [path], threads=1, memory="1G", progress=lambda *at: phases.append(at))
    assert path.read_bytes() == (tmp_path / "command.msx").read_bytes() == (tmp_path / "again.msx").read_bytes()
    assert phases[-1] == ("writing", 0, 0)


def test_build_options_and_warnings_pass(package, tmp_path):
    (tmp_path / "a.fa").write_text(">a\nACGT\n>a\nGG\n")
    options = {"alphabet": "dna", "engine": ["suffixient", "grid"], "occurrences": 25}
    with pytest.warns(UserWarning, match="renamed 1 record") as caught:
        package.build(tmp_path / "a.msx", tmp_path.glob("*.fa"), **options)
    assert caught[0].filename == __file__
    info = package.Index(tmp_path / "a.msx", engine="grid").info
    assert (info["engines"], info["occurrences"], info["strands"]) == (["suffixient", "grid"], 25, 1)


def test_it_describes_itself(msfs, index, path):
    assert index.info == json.loads(msfs("info", "--json", path))
    assert index.records.tolist() == [(name, len(text), f"a  {name}") for name, text in RECORDS.items()]
    assert list(index) == list(RECORDS) and len(index) == 3
    assert "é#2" in index and not any(name in index for name in ("on", "one\0", "\udcff", 0))


def test_a_record_is_sliced_as_a_str_is(index):
    record, text = index["é#2"], RECORDS["é#2"]
    assert (record.name, record.number, record.description, len(record)) == ("é#2", 1, "a  é#2", len(text))
    ends = [None, 0, 95, 110, -3, 10**30, -(10**30)]
    for key in [0, 102, -1, np.int64(5)] + [slice(a, b, step) for a in ends for b in ends for step in (None, -1, 7)]:
        assert record[key] == text[key]
    assert (str(index[0]), index[-1][:], index[np.int64(1)].name) == (RECORDS["one"], "", "é#2")


def test_an_index_of_bytes_gives_bytes(package, tmp_path):
    (tmp_path / "a.bin").write_bytes(bytes(range(256)))
    package.build(tmp_path / "a.msx", tmp_path / "a.bin", alphabet="bytes")
    index = package.Index(tmp_path / "a.msx")
    assert index[0][254:] == b"\xfe\xff" and index.ms(b"\xff\0\1").tolist() == [1, 2, 1]


def test_matching_statistics_are_the_naive_ones(index):
    patterns = ["", *READS[:3], "ac gu\0"]
    expected = [naive_ms(list(RECORDS.values()), pattern, both_strands=True) for pattern in patterns]
    for batch in patterns, iter(patterns), [bytearray(p.encode()) for p in patterns]:
        assert [array.tolist() for array in index.ms(batch)] == expected
    assert [array.tolist() for array in index.ms(np.array(patterns[:4]))] == expected[:4]
    single = index.ms(patterns[1].encode())
    assert single.dtype == np.uint32 and single.tolist() == expected[1]
    assert index.ms([]) == [] and index.ms("").size == 0 and index.ms(index["one"])[0] == 300


def test_mems_are_the_naive_ones_and_lie_where_they_say(index):
    mems = index.mems(READS, min_length=9)
    assert mems.dtype.names == ("pattern", "start", "length", "record", "offset", "strand")
    assert [(row[0], row[1], row[1] + row[2]) for row in mems.tolist()] == [
        (number, *mem)
        for number, read in enumerate(READS)
        for mem in naive_mems(list(RECORDS.values()), read, both_strands=True, min_length=9)
    ]
    for pattern, start, length, record, offset, strand in mems:
        held = index[record][offset : offset + length]
        assert READS[pattern][start : start + length] == {"+": held, "-": reverse_complement(held)}[strand]
    assert index.mems([]).dtype == mems.dtype and index.mems("N").size == 0


def test_threads_give_the_same_answers(index):
    patterns = ["", TEXT[:300_000], ""] + [TEXT[at : at + 30] + "GATT" for at in range(0, 9000, 3)] + [""]
    ms, mems = np.concatenate(index.ms(patterns)), index.mems(patterns, 12)

    def agrees(threads):
        arrays = index.ms(patterns, threads=threads)
        return (
            list(map(len, arrays)) == list(map(len, patterns))
            and np.array_equal(np.concatenate(arrays), ms)
            and np.array_equal(index.mems(patterns, 12, threads=threads), mems)
        )

    with ThreadPoolExecutor(3) as pool:
        assert all(pool.map(agrees, [1, 2, 5]))


@pytest.fixture(scope="module")
def strains(package, tmp_path_factory):
    """Three files that share a gene, of which one has a SNP and another has two copies."""
    folder, gene = tmp_path_factory.mktemp("strains"), TEXT[:200]
    variant = gene[:90] + reverse_complement(gene[90]) + gene[91:]
    files = {"a/x": [gene, TEXT[500:900]], "a/y": [variant], "b/z": [gene + "N" + reverse_complement(gene)]}
    for name, records in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / f"{name}.fa").write_text("".join(f">{name[2]}{i}\n{text}\n" for i, text in enumerate(records)))
    package.build(folder / "all.msx", [folder / "a", folder / "b"], both_strands=True, occurrences=20)
    return package.Index(folder / "all.msx")


def test_occurrences_are_counted_and_listed(strains):
    patterns = ["", "NN" + TEXT[50:150]]
    assert strains.counts(patterns).tolist() == [(1, 2, 100, 3)]
    assert strains.counts(patterns, 20, max_count=2).tolist() == [(1, 2, 100, 2)]
    hits = [(1, 2, 100, 0, 50, "+"), (1, 2, 100, 3, 50, "+"), (1, 2, 100, 3, 251, "-")]
    assert sorted(strains.hits(patterns).tolist()) == hits
    assert len(some := strains.hits(patterns, max_hits=2).tolist()) == 2 and set(some) < set(hits)
    beside_snp = [(1, 2, 40, 2, 50, "+"), (1, 43, 59, 2, 91, "+")]
    assert sorted(strains.matches(patterns).tolist()) == sorted(hits + beside_snp)
    assert sorted(strains.matches(patterns, 41).tolist()) == sorted(hits + beside_snp[1:])
    assert strains.counts(patterns * 50, threads=3).tolist() == [(i, 2, 100, 3) for i in range(1, 100, 2)]
    with pytest.raises(OSError, match="msfs build --occurrences 19"):
        strains.hits(patterns, 19)


def test_occurrences_can_be_read_before_the_file_goes(package, strains, tmp_path):
    package.build(tmp_path / "copy.msx", strains.path)
    late, early = (package.Index(tmp_path / "copy.msx", occurrences=now) for now in (False, True))
    (tmp_path / "copy.msx").unlink()
    assert early.counts(TEXT[50:150]).tolist() == [(0, 0, 100, 3)]
    with pytest.raises(OSError, match="replaced or removed"):
        late.counts(TEXT[50:150])


def test_genomes_are_listed_and_covered(strains):
    assert strains.genomes.tolist() == [("x", 2, 600), ("y", 1, 200), ("z", 1, 401)]
    assert strains.genomes_by("directory").tolist() == [("a", 3, 800), ("b", 1, 401)]
    assert strains.record_genomes().tolist() == [0, 0, 1, 2]
    assert strains.coverage(TEXT[:200]).tolist() == [(0, 0, 200, 200), (0, 2, 200, 200), (0, 1, 199, 109)]
    assert strains.coverage(["N", TEXT[500:600]], by="record").tolist() == [(1, 1, 100, 100)]


def test_reads_are_judged_alone_or_with_their_mates(index):
    host, other = TEXT[1000:1100], TEXT[1000:1100][::-1]
    assert (index.filter(host), index.filter(other), index.filter(other, host)) == (True, False, True)
    assert index.filter([host, other, ""]).tolist() == [True, False, False] and index.filter([]).size == 0
    assert index.filter([host + other, host], min_covered="60%").tolist() == [False, True]
    assert index.filter([host, host[:49]], min_length=50).tolist() == [True, False]
    verdicts = index.filter([other, other, host] * 333, [other, host, other] * 333, threads=3)
    assert verdicts.dtype == bool and verdicts.tolist() == [False, True, True] * 333


def test_every_view_is_what_the_command_prints(msfs, package, index, path, tmp_path):
    fasta = "".join(f">r{number}\n{read}\n" for number, read in enumerate(READS))
    (tmp_path / "reads.gz").write_bytes(gzip.compress(fasta.encode()))
    assert "summary.tsv" in package.VIEWS
    for view in package.VIEWS:
        printed = msfs("query", "--view", view, "--min-length", 36, path, tmp_path / "reads.gz", text=False)
        assert index.query(tmp_path / "reads.gz", view=view, min_length=36).read() == printed
        assert b"".join(index.query(data=fasta, view=view, min_length=np.int32(36), threads=1)) == printed


def test_a_cram_is_read_with_its_reference(index, tmp_path):
    reference = tmp_path / "my \\ genome.fa"
    reference.write_text(f">c\n{TEXT[:300]}\n")
    sam = f"@SQ\tSN:c\tLN:300\nr\t0\tc\t11\t60\t5M\t*\t0\t0\t{TEXT[10:15]}\tIIIII\n"
    command = ["samtools", "view", "-C", "-T", reference, "-o", tmp_path / "r.cram", "-"]
    subprocess.run(command, input=sam, text=True, check=True)
    moved = reference.rename(tmp_path / "moved \\ genome.fa")
    assert index.query(tmp_path / "r.cram", reference=moved).read() == b">r\n5 4 3 2 1\n"


def test_a_stream_gives_what_came_before_a_fault_and_then_raises(package, index):
    stream = index.query(data=b"@a\nACGT\n+\nIIII\n@b\nACGT\n+\nII\n")
    assert [stream.readline(), stream.readline()] == [b">a\n", b"4 3 2 1\n"]
    for _ in range(2):
        with pytest.raises(package.FormatError, match="line") as caught:
            stream.read()
    assert pickle.loads(pickle.dumps(caught.value)).errno == errno.EBADMSG


def test_a_stream_outlives_its_index_and_stops_when_it_is_dropped(package, path):
    before = set(threading.enumerate())
    socket.setdefaulttimeout(0)
    try:
        with package.Index(path) as index:
            whole, closed, dropped = (index.query(data=TEXT) for _ in range(3))
    finally:
        socket.setdefaulttimeout(None)
    assert len(whole.read().split()) == len(TEXT) and closed.read(4) == b"300 "
    closed.close()
    del dropped
    for thread in set(threading.enumerate()) - before:
        thread.join(120)
        assert not thread.is_alive()


@pytest.mark.parametrize(
    "code, error, cause",
    [
        ("index.ms(5)", TypeError, "int"),
        ("index.ms(None)", TypeError, "NoneType"),
        ("index.ms(['A', 5])", TypeError, "a pattern is a str or bytes, not int"),
        ("index.ms([['A']])", TypeError, "not list"),
        ("index.ms({'name': 'ACGT'})", TypeError, "not dict"),
        ("index.ms(path)", TypeError, "takes files"),
        ("index.ms('\\ud800')", UnicodeEncodeError, "surrogates"),
        ("index.ms('A', threads=0)", ValueError, "threads"),
        ("index.mems('A', -1)", ValueError, "min_length"),
        ("index.mems('A', 2**32)", ValueError, "min_length"),
        ("index.mems('A', 1.5)", TypeError, "float"),
        ("index.hits('A', max_hits=0)", ValueError, "max_hits"),
        ("index.coverage('A', by='strain')", ValueError, "strain"),
        ("index.genomes_by(5)", TypeError, "int"),
        ("index.filter(['A', 'C'], ['A'])", ValueError, "2 reads and 1 mates"),
        ("index.filter('A', min_covered=0.5)", TypeError, "float"),
        ("index['two']", KeyError, "two"),
        ("index[3]", IndexError, "no record 3"),
        ("index[1.0]", TypeError, "float"),
        ("index['one'][300]", IndexError, "its length is 300"),
        ("index['one']['a']", TypeError, "str"),
        ("index.query()", TypeError, "files or data"),
        ("index.query(data=5)", TypeError, "int"),
        ("index.query('absent.fq')", FileNotFoundError, "absent.fq"),
        ("index.query(data='A', view='mem')", ValueError, "no view is called 'mem'"),
        ("index.query(data='A', colour='red')", ValueError, "option colour"),
        ("index.query(data='A', min_length='1 input=raw')", ValueError, "'1 input=raw'"),
        ("package.Index('absent.msx')", FileNotFoundError, "absent.msx"),
        ("package.Index(path.with_suffix('.fa'))", OSError, "not an msfs index"),
        ("package.Index(path, engine='fast')", ValueError, "no engine is called 'fast'"),
        ("package.Index(None)", TypeError, "NoneType"),
        ("package.build(path, [])", ValueError, "no input"),
        ("package.build(path, ['a\\0b'])", ValueError, "NUL"),
        ("package.build(path, path, memory=1000)", MemoryError, "needs about"),
        ("package.build(path, path, alphabet='rna')", ValueError, "no alphabet is called 'rna'"),
    ],
)
def test_misuse_is_an_exception_that_names_its_cause(package, index, path, code, error, cause):
    with pytest.raises(error, match=cause):
        eval(code)


def test_a_closed_index_raises_and_its_results_live_on(package, path):
    with package.Index(path) as index:
        record, ms, twin = index["one"], index.ms("ACGT"), copy.copy(index)
    index.close()
    for code in "index.ms('A')", "index.info", "index.query(data='A')", "record[:5]", "pickle.dumps(index)":
        with pytest.raises(ValueError, match="closed"):
            eval(code)
    assert ms.tolist() == twin.ms("ACGT").tolist() == [4, 3, 2, 1] and record.name == "one"


def test_closing_an_index_does_not_disturb_a_search_under_way(package, path):
    index = package.Index(path)

    def patterns():
        yield TEXT[400:]
        index.close()

    assert index.ms(patterns())[0][0] == len(TEXT) - 400 and index.closed


WORKERS = """
import multiprocessing, sys
import msfs

def search(index, pattern):
    return index.ms(pattern).tolist(), id(index._get())

if __name__ == "__main__":
    index = msfs.Index(sys.argv[1], mmap=True)
    with multiprocessing.get_context(sys.argv[2]).Pool(1) as pool:
        results = [pool.apply(search, (index, pattern)) for pattern in ("ACGT", "NA")]
    (first, loaded), (second, loaded_again) = results
    print(first, second, loaded == loaded_again, loaded == id(index._get()))
"""


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_worker_process_loads_an_index_at_most_once(python, path, method):
    assert output_of(python(WORKERS, path, method)) == f"[4, 3, 2, 1] [0, 1] True {method == 'fork'}\n"


def test_a_pickle_refuses_an_index_that_has_been_replaced(package, path, tmp_path):
    (tmp_path / "a.fa").write_text(">a\nACGT\n")
    package.build(tmp_path / "a.msx", tmp_path / "a.fa")
    with package.Index(tmp_path / "a.msx") as index:
        pickled = pickle.dumps(index)
    assert pickle.loads(pickled).ms("GT").tolist() == [2, 1]
    pickle.loads(pickled).close()
    package.build(tmp_path / "a.msx", path)
    with pytest.raises(ValueError, match="has changed"):
        pickle.loads(pickled).ms("GT")


# Each would take far longer than the test waits. It ends only once the library's threads have stopped.
INTERRUPTED = """
import os, signal, sys, threading
import msfs

signal.signal(signal.SIGINT, signal.default_int_handler)
index = msfs.Index(sys.argv[1])
os.mkfifo("pipe")
pipe = os.open("pipe", os.O_RDWR)
try:
    threading.Timer(0.3, print, ["started"], {{"flush": True}}).start()
    {}
except KeyboardInterrupt:
    for thread in set(threading.enumerate()) - {{threading.current_thread()}}:
        thread.join()
    print("stopped", sorted(os.listdir()), index.ms("AC"))
"""


@pytest.mark.parametrize(
    "call",
    [
        "index.mems([index[1][:][::-1]] * 200_000, 31, threads=2)",
        "index.query('pipe').read()",
        "msfs.build('new.msx', ['/dev/zero'], alphabet='bytes')",
    ],
)
def test_ctrl_c_stops_it(python, path, call):
    process = python(INTERRUPTED.format(call), path)
    assert process.stdout.readline() == "started\n"
    os.kill(process.pid, signal.SIGINT)
    assert output_of(process) == "stopped ['pipe', 'script.py'] [2 1]\n"
