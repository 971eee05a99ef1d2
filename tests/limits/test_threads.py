"""Inputs so large that each parallel phase has work for several threads. These are for ThreadSanitizer above all."""

import gzip

import pytest

from support import bgzf, random_letters, related_genomes

THREADS = 4


def packed(text):
    return bgzf(*(text[at : at + 65280] for at in range(0, len(text), 65280)), b"")


def fasta(records):
    lines = (b"\n".join(record[at : at + 70] for at in range(0, len(record), 70)) for record in records)
    return b"".join(b">g%d\n%s\n" % record for record in enumerate(lines))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("threads")
    genomes = [bytes(genome) for genome in related_genomes(6, 300_000, 200)]
    (folder / "plain.fa").write_bytes(fasta(genomes[:2] + [b"AC" * 20_000]))
    (folder / "blocks.fa.gz").write_bytes(packed(fasta(genomes[2:4])))
    (folder / "stream.fa.gz").write_bytes(gzip.compress(fasta(genomes[4:5]), 1))
    proteins = (random_letters(seed % 700, b"ACDEFGHIKLMNPQ", 400) for seed in range(1000))
    (folder / "protein.fa").write_bytes(fasta(proteins))
    starts = range(0, 299_000, 25)
    reads = b"".join(b"@r%d\n%s\n+\n%s\n" % (at, genomes[5][at : at + 150], b"@" * 150) for at in starts)
    (folder / "reads.fq").write_bytes(reads)
    (folder / "reads.fq.gz").write_bytes(packed(reads))
    return folder


@pytest.mark.parametrize(
    "words",
    [
        "--both-strands --route prefix-free plain.fa blocks.fa.gz stream.fa.gz",
        "--both-strands --layout flat --route suffix-array plain.fa",
        "--route prefix-free protein.fa",
        "--engine grid,skyline,ball stream.fa.gz",
    ],
)
def test_a_build_gives_the_bytes_that_one_thread_does(msfs, folder, tmp_path, words):
    for threads in 1, THREADS:
        msfs("build", "-t", threads, "-o", tmp_path / f"{threads}.msx", *words.split(), cwd=folder)
    assert (tmp_path / "1.msx").read_bytes() == (tmp_path / f"{THREADS}.msx").read_bytes()


@pytest.fixture(scope="module")
def index(msfs, folder):
    msfs("build", "--both-strands", "-o", "index.msx", "stream.fa.gz", "blocks.fa.gz", cwd=folder)
    return folder / "index.msx"


@pytest.mark.parametrize("query", ["reads.fq", "reads.fq.gz", "plain.fa"])
def test_threads_that_share_the_reader_print_what_one_does(msfs, folder, index, query):
    words = ["query", "--view", "mems.paf", "--min-length", 20, index, folder / query]
    assert msfs(*words, "-t", THREADS) == msfs(*words, "-t", 1) != ""


@pytest.mark.parametrize("view", ["hits/matches.paf", "genomes/coverage.tsv"])
def test_threads_that_list_occurrences_print_what_one_does(msfs, folder, index, view):
    words = ["query", "--view", view, index, folder / "reads.fq", folder / "blocks.fa.gz"]
    assert msfs(*words, "-t", THREADS) == msfs(*words, "-t", 1) != ""


def test_threads_that_filter_mates_write_what_one_does(msfs, folder, index, tmp_path):
    written = []
    for threads in 1, THREADS:
        outputs = [tmp_path / f"{threads}.{mate}.fq.gz" for mate in (1, 2)]
        words = ["-o", outputs[0], "-O", outputs[1], "--min-covered", "100%", index, "reads.fq", "reads.fq.gz"]
        msfs("filter", "-t", threads, *words, cwd=folder)
        written += [gzip.decompress(path.read_bytes()) for path in outputs]
    assert len(set(written)) == 1 and 0 < len(written[0]) < (folder / "reads.fq").stat().st_size
