"""The compact and the flat layout give the same matches, whatever the processor, the threads or the memory."""

import json
import os
import random

import pytest

from support import reverse_complement


@pytest.fixture(scope="module")
def folder(msfs, tmp_path_factory):
    """Six related genomes in two files, reads with errors, and the index in either layout."""
    folder = tmp_path_factory.mktemp("layouts")
    generator = random.Random(1)

    def mutated(bases, rate):
        return "".join(generator.choice("ACGT") if generator.random() < rate else base for base in bases)

    genome = "".join(generator.choices("ACGT", k=60_000))
    for name in "ab":
        (folder / f"{name}.fa").write_text("".join(f">{name}{i}\n{mutated(genome, 0.01)}\n" for i in range(3)))
    reads = [mutated(genome[at : at + 100 + at % 5000], at % 7 / 50) for at in range(0, 55_000, 997)]
    reads += [reverse_complement(read) for read in reads[::2]]
    (folder / "reads.fa").write_text("".join(f">{i}\n{read}\n" for i, read in enumerate(reads)))
    for layout in "compact", "flat":
        msfs("build", "--both-strands", "--layout", layout, "-o", f"{layout}.msx", "a.fa", "b.fa", cwd=folder)
    return folder


def info(msfs, path):
    return json.loads(msfs("info", "--json", path))


def test_each_layout_has_its_format_and_both_have_the_measures(msfs, folder):
    compact, flat = info(msfs, folder / "compact.msx"), info(msfs, folder / "flat.msx")
    assert [(one["layout"], one["format"]) for one in (compact, flat)] == [("compact", 2), ("flat", 1)]
    assert all(compact[key] == flat[key] > 0 for key in ("r", "chi", "occurrences"))
    assert compact["bytes"] < flat["bytes"]


def test_shards_of_both_layouts_give_the_lengths_of_either(msfs, folder):
    (folder / "mixed.msx").mkdir()
    for name, layout in ("a", "compact"), ("b", "flat"):
        msfs("build", "--both-strands", "--layout", layout, "-o", f"mixed.msx/{name}.msx", f"{name}.fa", cwd=folder)
    assert info(msfs, folder / "mixed.msx")["layout"] == "mixed"
    assert len({msfs("query", f"{name}.msx", "reads.fa", cwd=folder) for name in ("compact", "flat", "mixed")}) == 1


@pytest.mark.parametrize("min_length", ["1", "31"])
def test_every_processor_level_names_the_same_occurrences(msfs, folder, min_length):
    query = ["query", "--view", "mems.bed", "--min-length", min_length, "compact.msx", "reads.fa"]
    outputs = {msfs(*query, cwd=folder, env=os.environ | {"MSFS_CPU": level}) for level in ("portable", "avx2", "")}
    assert len(outputs) == 1 and outputs != {""}


@pytest.mark.parametrize("flags", [["-t", "1"], ["-t", "5"], ["--route", "suffix-array"]])
def test_the_default_is_compact_and_the_same_however_it_is_built(msfs, folder, tmp_path, flags):
    msfs("build", "--both-strands", *flags, "-o", tmp_path / "x.msx", "a.fa", "b.fa", cwd=folder)
    assert (tmp_path / "x.msx").read_bytes() == (folder / "compact.msx").read_bytes()


def test_only_dna_can_be_compact(msfs, tmp_path):
    (tmp_path / "p.fa").write_text(">p\nMKVLEEFIQPLLWHEEKLFQ\n")
    assert "the compact layout is for dna" in msfs.fails("build", "--layout", "compact", "p.fa", cwd=tmp_path)
    assert not (tmp_path / "p.msx").exists()
    msfs("build", "p.fa", cwd=tmp_path)
    assert info(msfs, tmp_path / "p.msx")["layout"] == "flat"
