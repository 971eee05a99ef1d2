"""hits/, genomes/ and genomes.tsv in a mount."""

import os
import signal

import pytest

from mounts import RECORDS, errno_of, eventually, random_dna, waiting

CHR1 = RECORDS["chr1"]
QUERY = f">one\n{CHR1[100:400]}N{CHR1[900:925]}\n>long\n{CHR1 * 200}\n"
VIEWS = {
    "hits": ["mems.tsv", "matches.paf"],
    "genomes": ["coverage.tsv", "best.tsv", "conservation.bedgraph", "plot.svg"],
}


@pytest.fixture
def views(dna):
    (dna / "queries/q.fa").write_text(QUERY)
    return dna / "results/q.fa"


@pytest.mark.parametrize(
    "path, view, flags",
    [(f"{folder}/{name}", f"{folder}/{name}", []) for folder, names in VIEWS.items() for name in names]
    + [
        ("min-length=19/hits/max-hits=5/mems.tsv", "hits/mems.tsv", ["--min-length", 19, "--max-hits", 5]),
        ("max-count=1/engine=grid/hits/mems.tsv", "hits/mems.tsv", ["--max-count", 1, "--engine", "grid"]),
        ("genomes/by=file/coverage.tsv", "genomes/coverage.tsv", ["--by", "file"]),
    ],
)
def test_a_view_is_what_the_command_prints(msfs, source, views, path, view, flags):
    printed = msfs("query", "--view", view, *flags, source / "dna.msx", input=QUERY.encode())
    assert printed and (views / path).stat().st_size == len(printed) and (views / path).read_bytes() == printed


def test_what_the_index_cannot_give_is_not_there(msfs, source, mount, views, tmp_path):
    assert {folder: os.listdir(views / folder) for folder in VIEWS} == VIEWS
    for path in ["min-length=18/hits", "hits/min-length=18/mems.tsv", "genomes/by=x", "hits/max-hits=0"]:
        assert errno_of((views / path).stat) == "ENOENT", path
    (tmp_path / "a.fa").write_text(f">a\n{CHR1}\n")
    msfs("build", "--occurrences", "none", "-o", source / "plain.msx", tmp_path / "a.fa")
    (mount / "plain/queries/q.fa").write_text(QUERY)
    assert not VIEWS.keys() & os.listdir(mount / "plain/results/q.fa")
    assert (mount / "plain/meta/occurrences").read_text() == "0\n"


def test_an_index_that_is_replaced_before_its_occurrences_are_loaded(msfs, source, dna, views, tmp_path):
    assert (dna / "genomes.tsv").read_text() == msfs("info", "--genomes", source / "dna.msx")
    assert (views / "mems.bed").read_text()
    (tmp_path / "new.fa").write_text(f">new\n{CHR1[:300]}\n>other\n{random_dna(9, 50)}\n")
    msfs("build", "-o", source / "dna.msx", tmp_path / "new.fa")
    assert (views / "genomes/best.tsv").read_text().splitlines()[1] == "one\t326\tnew\t200\t1\t0"
    eventually(lambda: (dna / "genomes.tsv").read_text() == "genome\trecords\tlength\nnew\t1\t300\nother\t1\t50\n")


@pytest.mark.parametrize("view", ["hits/mems.tsv", "genomes/coverage.tsv"])
def test_one_batch_with_billions_of_occurrences_can_be_interrupted(msfs, source, mount, tmp_path, view):
    (tmp_path / "run.fa").write_text(f">run\n{'A' * 1_000_000}\n")
    msfs("build", "-o", source / "run.msx", tmp_path / "run.fa")
    (mount / "run/queries/q").write_text(("A" * 31 + "N") * 8000)
    with waiting("cat", mount / "run/results/q" / view) as reader:
        reader.send_signal(signal.SIGINT)
        assert reader.wait(timeout=10) == -signal.SIGINT
    eventually(mount.is_idle, seconds=15)
