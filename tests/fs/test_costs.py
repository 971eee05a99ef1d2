"""What the daemon searches and loads, told from how much it reads."""

import json
from pathlib import Path

import pytest

from mounts import eventually, random_dna, reads, shell

QUERY = reads(12, 2000)


def bytes_read_by(mount, script, folder):
    def total():
        return int(Path(f"/proc/{mount.daemon.pid}/io").read_text().split()[1])

    before = total()
    shell(script, cwd=mount / folder)
    return total() - before


@pytest.fixture
def searches(mount):
    """Runs a script among the views of a new named query, and counts the searches: each reads the query once."""
    (mount / "dna/queries/q").write_text(QUERY)
    shell("echo A > query; cat result", cwd=mount / "dna")
    return lambda script: round(bytes_read_by(mount, script, "dna/results/q") / len(QUERY))


def test_positions_are_found_only_for_a_view_that_has_them(searches, msfs, source, mount):
    assert searches("ls; cat ms summary.tsv gaps.bed plot.svg; grep -q ^ok status") == 1
    assert searches("cat mems.bed positions mems.paf ms.u32; grep -q ^ok status") == 1
    for view in "ms.bedgraph", "mems.bed":
        printed = msfs("query", "--view", view, source / "dna.msx", input=QUERY)
        assert (mount / "dna/results/q" / view).read_text() == printed


def test_a_search_with_positions_serves_every_view(searches):
    assert searches("cat mems.bed ms summary.tsv; grep -q ^ok status") == 1


@pytest.mark.parametrize("script", ["ls -l", "tar c --exclude=hits --exclude=genomes --exclude=reads . | wc -c"])
def test_going_through_a_directory_takes_one_search(searches, script):
    assert searches(script) == 1


@pytest.mark.parametrize("folder, view", [(".", "summary.tsv"), ("min-length=20", "mems.bed")])
def test_status_starts_the_search_that_is_likely_to_be_wanted(searches, folder, view):
    assert searches(f"cd {folder}; until grep -q ^ok status; do :; done; cat {view}") == 1


def test_status_tells_of_a_failure_that_only_positions_bring(start):
    dna = start("cache=200K", "spill=0") / "dna"
    (dna / "queries/q").write_text(reads(8, 2000))
    script = "! cat mems.bed 2> /dev/null; cat status; wc -l < summary.tsv"
    status, rows = shell(script, cwd=dna / "results/q").splitlines()
    assert status.startswith("error no space left in the cache") and rows == "2001"


def test_the_text_is_read_without_the_search_sections_and_then_shared_with_them(mount, msfs, source, tmp_path):
    letters = random_dna(13, 200_000)
    (tmp_path / "big.fa").write_text(f">a\n{letters}\n")
    msfs("build", "-o", source / "big.msx", tmp_path / "big.fa")
    sections = json.loads(msfs("info", "--json", source / "big.msx"))["sections"]
    text = sum(size for name, size in sections.items() if name.startswith("rlz."))
    assert text <= bytes_read_by(mount, "cat genomes.tsv text.fa", "big") < 2 * text < sum(sections.values())
    with open(mount / "big/text.fa") as held:
        assert shell(f"echo {letters[:3]} > query; cat result", cwd=mount / "big") == "3 2 1\n"
        assert "".join(held.read().split()[1:]) == letters
    eventually(mount.is_idle)
    assert bytes_read_by(mount, "dd if=text.fa iflag=direct bs=1M status=none", "big") < text / 2
