"""reads/matched and reads/unmatched, whose bytes the mount keeps."""

import gzip
import os
import random

import pytest

from mounts import RECORDS, errno_of, eventually, random_dna

CHR1 = next(iter(RECORDS.values()))
OTHER = random_dna(9, 2000)


def pair(generator, number):
    mates = [generator.choice([CHR1, OTHER, OTHER])[number % 500 :][:150] for _ in range(2)]
    return "".join(f"@r{number}/{i} a\tb\n{mate}\n+\n{'I' * len(mate)}\n" for i, mate in enumerate(mates, 1))


GENERATOR = random.Random(1)
READS = "".join(pair(GENERATOR, number) for number in range(4000)).encode()


@pytest.mark.parametrize(
    "path, flags",
    [
        ("reads", []),
        ("min-length=1/reads", ["--min-length", 1]),
        ("pairs=interleaved/reads/min-covered=60%", ["--interleaved", "--min-covered", "60%"]),
    ],
)
def test_the_views_are_what_the_command_prints(msfs, source, dna, path, flags):
    (dna / "queries/run.fq.gz").write_bytes(gzip.compress(READS, 1))
    folder = dna / "results/run.fq.gz" / path
    assert os.listdir(folder) == ["matched", "unmatched"]
    for view, deplete in ("matched", []), ("unmatched", ["-d"]):
        printed = msfs("filter", *flags, *deplete, source / "dna.msx", input=READS)
        assert (folder / view).stat().st_size == len(printed)
        with open(folder / view, "rb", buffering=0) as file:
            assert os.pread(file.fileno(), 5000, len(printed) * 3 // 4) == printed[len(printed) * 3 // 4 :][:5000]
        assert (folder / view).read_bytes() == printed


def test_a_status_among_them_starts_the_search(dna):
    (dna / "queries/q").write_text(f">a\n{CHR1[:100]}\n>b\n{OTHER}\n")
    eventually(lambda: (dna / "results/q/reads/status").read_text() == "ok 2 patterns\n")
    assert (dna / "results/q/reads/matched").read_text() == f">a\n{CHR1[:100]}\n"


def test_mates_out_of_step_fail_only_these_views(dna):
    (dna / "queries/q").write_text(">a\nACGT\n>b\nACGT\n")
    folder = dna / "results/q/pairs=interleaved"
    assert errno_of((folder / "reads/unmatched").read_bytes) == "EBADMSG"
    assert (folder / "reads/status").read_text().startswith("error the query: the mates are out of step")
    assert (folder / "ms").read_bytes()
    for name in "reads/ms", "reads/reads", "matched", "pairs=x", "min-covered=101%":
        assert errno_of((folder / name).stat) == "ENOENT", name
