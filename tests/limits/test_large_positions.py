"""Positions past 2^32, in a real index. Its text repeats one stretch, so that the build is quick and small."""

import json
import subprocess

import pytest

from mounts import random_dna
from support import naive_ms, reverse_complement

UNIT = random_dna(1, 1 << 14)
COPIES = (1 << 18) + 1
TAIL, LAST = random_dna(2, 400), random_dna(3, 400)
# Where TAIL starts in the first record.
FAR = len(UNIT) * COPIES
SHARED = TAIL[300:360]
SECOND = LAST[:200] + "NN" + SHARED + LAST[200:]


@pytest.fixture(scope="module")
def index(msfs, tmp_path_factory):
    path = tmp_path_factory.mktemp("large") / "large.msx"
    with subprocess.Popen([msfs, "build", "--both-strands", "-o", path, "-"], stdin=subprocess.PIPE) as build:
        build.stdin.write(b">first\n" + UNIT.encode())
        copies = UNIT.encode() * 64
        build.stdin.writelines(copies for _ in range(COPIES // 64))
        build.stdin.write(f"{TAIL}\n>second\n{SECOND}\n".encode())
    assert build.returncode == 0
    return path


def rows(msfs, index, view, pattern, *options):
    printed = msfs("query", "--view", view, "--min-length", 40, *options, index, input=f">q\n{pattern}\n")
    return [line.split("\t") for line in printed.splitlines()]


def test_the_index_is_one_whole_shard(msfs, index):
    info = json.loads(msfs("info", "--json", index))
    assert (info["shards"], info["length"]) == (1, FAR + len(TAIL) + len(SECOND)) and FAR > 2**32


def test_lengths_equal_the_oracles(msfs, index):
    pattern = UNIT[-150:] + TAIL[:100] + "A" + TAIL[101:] + reverse_complement(SECOND) + UNIT[-50:] + UNIT[:50]
    # No match in this pattern spans more than two copies.
    expected = naive_ms([UNIT * 2 + TAIL, SECOND], pattern, both_strands=True)
    assert list(map(int, msfs("query", index, input=pattern).split())) == expected


@pytest.mark.parametrize("strand", "+-")
@pytest.mark.parametrize(
    "letters, record, start",
    [(UNIT[-100:] + TAIL[:50], "first", FAR - 100), (TAIL[50:250], "first", FAR + 50), (LAST[250:], "second", 312)],
    ids=["across the last copy", "in the tail", "in the next record"],
)
def test_a_match_has_its_place(msfs, index, letters, record, start, strand):
    pattern = letters if strand == "+" else reverse_complement(letters)
    region = f"{record}:{start + 1}-{start + len(letters)}"
    ((*_, name, _, sign),) = rows(msfs, index, "mems.bed", pattern)
    assert (name, sign) == (region, strand)
    (row,) = rows(msfs, index, "mems.paf", pattern)
    assert (row[4], row[5], int(row[7]), int(row[8])) == (strand, record, start, start + len(letters))
    assert "".join(msfs("extract", index, region).split()[1:]) == letters


def test_every_occurrence_is_found(msfs, index):
    places = {("first", FAR + 300), ("second", 202)}
    ((*_, count, _, one, other),) = rows(msfs, index, "hits/mems.tsv", SHARED, "--max-hits", 5)
    assert (count, {one, other}) == ("2", {f"{record}:+:{start}" for record, start in places})
    matches = rows(msfs, index, "hits/matches.paf", reverse_complement(SHARED))
    assert sorted((row[5], int(row[7])) for row in matches) == sorted(places)
    assert rows(msfs, index, "hits/mems.tsv", UNIT[100:200]) == [["q", "0", "100", str(COPIES)]]
    coverage = rows(msfs, index, "genomes/coverage.tsv", TAIL[250:])[1:]
    assert [row[2:4] for row in coverage] == [["first", "150"], ["second", "60"]]
