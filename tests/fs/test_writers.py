"""The ways in which real programs open and write `query`."""

import os
import random
import shutil
import subprocess

import pytest

from mounts import errno_of, expected, reads, shell


@pytest.mark.parametrize("mode, before", [("w+", ""), ("r+", ""), ("a+", "GG\n")])
def test_an_open_for_reading_too_starts_a_query_and_reads_it_back(dna, mode, before):
    (dna / "query").write_text("GG\n")
    with open(dna / "query", mode) as query:
        query.write("ACGT\n")
        query.seek(0)
        assert query.read() == before + "ACGT\n"
        query.write("TTA\n")
    assert (dna / "result").read_text() == expected(before + "ACGT TTA")


def test_each_writer_reads_back_its_own_bytes_at_any_offset(dna):
    generator = random.Random(1)
    contents = [reads(seed, 6000).encode() for seed in range(2)]
    with open(dna / "query", "w+b", buffering=0) as first, open(dna / "query", "w+b", buffering=0) as second:
        for end in range(200_000, 800_000, 200_000):
            for file, content in zip([first, second], contents):
                file.write(content[end - 200_000 : end])
                for offset in [0, end, *(generator.randrange(end) for _ in range(6))]:
                    size = generator.choice([1, 5000, 300_000])
                    assert os.pread(file.fileno(), size, offset) == content[:end][offset : offset + size]
        first.truncate(10)
        assert os.pread(first.fileno(), 100, 0) == contents[0][:10]


def test_a_shell_and_seqkit_write_with_o_rdwr(dna, tmp_path):
    (tmp_path / "in.fa").write_text(">a\nACGTT\n")
    script = 'echo GG 1<> query; cat result; seqkit seq --quiet -o query "$1"; cat result'
    assert shell(script, tmp_path / "in.fa", cwd=dna) == expected("GG") + ">a\n" + expected("ACGTT")


def test_programs_that_replace_a_file_fail_aloud_and_have_ways_round(dna, tmp_path):
    """rsync renames a new file onto the old one, and Java's Files.copy removes the old one first."""
    file = tmp_path / "q"
    file.write_text("ACGT\n")
    assert subprocess.run(["rsync", file, dna / "query"], capture_output=True).returncode != 0
    assert errno_of(os.unlink, dna / "query") == "EACCES"
    assert shell('rsync --inplace "$1" query; cat result', file, cwd=dna) == expected("ACGT")
    assert shell('rsync "$1" queries/; cat results/q/ms', file, cwd=dna) == expected("ACGT")
    file.write_text("GGA\n")
    shutil.copy(file, dna / "query")
    assert (dna / "result").read_text() == expected("GGA")
