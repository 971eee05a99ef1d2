"""Views as ordinary files, read by real clients."""

import gzip
import mmap
import os
import random
import tarfile
from xml.etree import ElementTree

import pytest

from mounts import MALFORMED, RECORDS, VIEWS, errno_of, eventually, expected, random_dna, reads, shell
from support import reverse_complement

CHR1, ODD = RECORDS.values()
PATTERNS = {"one": CHR1[100:300] + "N" + reverse_complement(ODD[50:150]) + random_dna(3, 80), "<b>&\"'": ODD[600:800]}
QUERY = "".join(f">{name}\n{letters}\n" for name, letters in PATTERNS.items())


@pytest.fixture
def views(dna):
    (dna / "queries/q.fa").write_text(QUERY)
    return dna / "results/q.fa"


@pytest.mark.parametrize(
    "path, flags",
    [
        (".", []),
        ("min-length=20", ["--min-length", 20]),
        ("engine=grid/min-length=9", ["--engine", "grid", "--min-length", 9]),
        ("min-length=5/input=raw/min-length=9", ["--input", "raw", "--min-length", 9]),
    ],
)
def test_every_view_is_what_the_command_prints(msfs, source, views, path, flags):
    assert [name for name in os.listdir(views / path) if (views / path / name).is_file()] == [*VIEWS, "status"]
    for view in VIEWS:
        printed = msfs("query", "--view", view, *flags, source / "dna.msx", input=QUERY.encode())
        assert (views / path / view).stat().st_size == len(printed)
        assert (views / path / view).read_bytes() == printed


def test_unknown_options_are_enoent(views):
    for name in "min-length=0 min-length=x min-length= min-length=4294967296 engine=ball engine=x input=x x".split():
        assert errno_of((views / name / "ms").stat) == "ENOENT", name


def test_a_result_of_many_blocks_reads_the_same_at_any_offset(msfs, source, start):
    dna = start("cache=1M") / "dna"
    query = (reads(4, 4000) + f">long\n{CHR1 * 500}\n>empty\n").encode()
    (dna / "query").write_bytes(gzip.compress(query, 1))
    generator = random.Random(5)
    # The first view is counted during the search, and the others afterwards.
    for view in sorted(VIEWS, key=lambda view: view != "summary.tsv"):
        printed = msfs("query", "--view", view, source / "dna.msx", input=query)
        with open(dna / "last" / view, "rb", buffering=0) as file:
            assert file.seek(0, os.SEEK_END) == len(printed)
            for offset in (generator.randrange(len(printed) + 1) for _ in range(3)):
                assert os.pread(file.fileno(), 5000, offset) == printed[offset : offset + 5000]
        assert (dna / "last" / view).read_bytes() == printed


def test_a_block_that_prints_more_than_is_kept_at_once(msfs, source, dna):
    query = f">{'n' * 20000}\n{random_dna(6, 3000)}\n".encode()
    (dna / "query").write_bytes(query)
    printed = msfs("query", "--view", "mems.bed", source / "dna.msx", input=query)
    assert len(printed) > 2**25
    assert shell("tail -c 100 last/mems.bed", cwd=dna).encode() == printed[-100:]
    assert (dna / "last/mems.bed").read_bytes() == printed


def test_cp_tail_tar_rsync_and_mmap(views, tmp_path):
    script = """
        tar cf "$1/plain.tar" q.fa
        tar --sparse -cf "$1/sparse.tar" q.fa/min-length=2
        rsync -r q.fa/min-length=3/ "$1/rsync"
        cp -r q.fa/min-length=4 "$1/cp"
        chmod -R u+w "$1/cp" "$1/rsync"
        tail -n 1 q.fa/min-length=5/ms
    """
    assert shell(script, tmp_path, cwd=views.parent) == expected(ODD[600:800])
    ms = (views / "ms").read_bytes()
    for archive, folder in ("plain.tar", "q.fa"), ("sparse.tar", "q.fa/min-length=2"):
        with tarfile.open(tmp_path / archive) as tar:
            assert tar.extractfile(f"{folder}/ms").read() == ms
            assert tar.extractfile(f"{folder}/status").read() == b"ok 2 patterns\n"
    assert (tmp_path / "rsync/ms").read_bytes() == (tmp_path / "cp/ms").read_bytes() == ms
    with open(views / "min-length=6/ms", "rb") as file, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as mapped:
        assert mapped[:] == ms


def test_samtools_finds_each_mem_in_the_text(dna, views):
    rows = [line.split("\t") for line in (views / "mems.bed").read_text().splitlines()]
    fasta = shell('samtools faidx -n 1000 text.fa "$@"', *(row[3] for row in rows), cwd=dna).splitlines()[1::2]
    assert {row[5] for row in rows} == {"+", "-"}
    for (name, start, end, _, _, strand), bases in zip(rows, fasta, strict=True):
        assert PATTERNS[name][int(start) : int(end)] == (bases if strand == "+" else reverse_complement(bases))


def test_bedtools_reads_the_bed_views_and_names_stay_text_in_the_plot(views):
    merged = shell("cat mems.bed gaps.bed | cut -f 1-3 | bedtools sort | bedtools merge", cwd=views / "min-length=20")
    assert sorted(merged.splitlines()) == sorted(f"{name}\t0\t{len(letters)}" for name, letters in PATTERNS.items())
    assert shell("bedtools intersect -a mems.bed -b gaps.bed", cwd=views / "min-length=20") == ""
    assert "<b>&\"'" in "".join(ElementTree.parse(views / "plot.svg").getroot().itertext())


def test_an_open_view_keeps_its_bytes(dna, source):
    (dna / "queries/q").write_text("ACGTACGT")
    with open(dna / "results/q/ms") as view:
        (dna / "queries/q").write_text("GG")
        assert (dna / "results/q/ms").read_text() == expected("GG")
        (dna / "queries/q").unlink()
        (source / "dna.msx").unlink()
        assert not dna.exists()
        assert os.fstat(view.fileno()).st_size == len(expected("ACGTACGT"))
        assert view.read() == expected("ACGTACGT")


def test_a_malformed_query_stats_as_empty_and_fails_to_open(dna):
    (dna / "query").write_bytes(MALFORMED)
    for view in VIEWS:
        assert (dna / "last" / view).stat().st_size == 0
        assert errno_of(open, dna / "last" / view) == "EBADMSG"
    assert (dna / "last/status").read_text().startswith("error line ")


@pytest.mark.parametrize("reader", ["busybox cat", "cat", "tail"])
def test_status_is_whole_at_its_first_read(dna, reader):
    for query in QUERY.encode(), MALFORMED:
        (dna / "query").write_bytes(query)
        first = shell(f"{reader} last/status", cwd=dna)
        assert first.endswith("\n")
        assert first.startswith("running ") or first == (dna / "last/status").read_text()


def test_an_open_status_keeps_its_text_and_its_inode_number(dna, views):
    eventually(lambda: (views / "status").read_text() == "ok 2 patterns\n")
    with open(views / "status", "rb") as old:
        (dna / "queries/q.fa").write_bytes(MALFORMED)
        eventually(lambda: shell("busybox cat status", cwd=views).startswith("error line "))
        assert os.fstat(old.fileno()).st_ino == (views / "status").stat().st_ino
        with mmap.mmap(old.fileno(), 0, prot=mmap.PROT_READ) as mapped:
            assert mapped[:] == b"ok 2 patterns\n"


def test_a_view_is_as_new_as_its_query_or_its_index(dna, source):
    (dna / "queries/q").write_text("ACGT")
    for query, index in (2000, 1000), (3000, 1000), (3000, 4000):
        os.utime(dna / "queries/q", (query, query))
        if index != (source / "dna.msx").stat().st_mtime:
            os.utime(source / "dna.msx", (index, index))
        assert (dna / "results/q/ms").stat().st_mtime == max(query, index)


def test_nothing_but_queries_can_be_changed(dna, views):
    (dna / "query").write_text("A")
    for path in dna.parent / "README", dna / "info", dna / "text.fa", dna / "result", views / "ms", views / "status":
        assert errno_of(open, path, "w") == errno_of(os.truncate, path, 0) == errno_of(path.unlink) == "EACCES"
        assert errno_of(path.chmod, 0o777) == "EPERM"
    assert errno_of(open, dna / "new", "w") == errno_of(views.rmdir) == errno_of((dna / "new").mkdir) == "EACCES"
    assert errno_of(os.rename, dna / "queries/q.fa", dna / "query") == "EACCES"
