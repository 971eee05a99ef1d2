"""An index as an input of msfs build stands for the files that it was built from."""

import json
import os
import random
import shutil
import struct
import subprocess
from pathlib import Path

import pytest

from support import ROOT

GOLDEN = ROOT / "tests/golden"


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)
    return path


def build(msfs, output, *arguments, **options):
    """What the build says."""
    done = msfs.run("build", "-o", output, *arguments, **options)
    assert done.returncode == 0, done.stderr
    return done.stderr


def content(index):
    path = Path(index)
    return {shard.name: shard.read_bytes() for shard in path.iterdir()} if path.is_dir() else path.read_bytes()


def tree():
    return {str(path): path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def damage(index, section):
    data = bytearray(Path(index).read_bytes())
    (offset,) = struct.unpack_from("<Q", data, data.index(section.encode()) // 72 * 72 + 64)
    data[offset] ^= 1
    Path(index).write_bytes(data)


def messy_files(generator, letters):
    """With repeated and missing names, descriptions, empty records, lower case, and letters that match nothing."""
    paths = []
    for number in range(6):
        records = ""
        for _ in range(generator.randrange(1, 5)):
            header = generator.choice(["chr1", "chr1 the  first", "chr2\tx=1", "", "é#1#c"])
            symbols = generator.choices(letters + letters.lower(), k=generator.choice([0, 1, 70, 300]))
            for _ in range(len(symbols) // 50):
                symbols[generator.randrange(len(symbols))] = generator.choice(["X" * 40, "-", "B", "b*"])
            records += f">{header}\n{''.join(symbols)}\n"
        paths.append(write(f"s{number % 3}/{'contigs' if number < 3 else number} 1.fa", records + f">end\n{letters}\n"))
    return paths


@pytest.mark.parametrize("engine", ["suffixient", "grid", "ball"])
@pytest.mark.parametrize(
    "letters, flags",
    [("ACGU", ["--alphabet=dna"]), ("ACGT", ["--alphabet=dna", "--both-strands"]), ("MKLEU", ["--alphabet=protein"])],
)
def test_indexes_and_files_in_any_order_give_the_index_of_the_files(msfs, engine, letters, flags):
    files = messy_files(random.Random(engine + letters), letters)
    build(msfs, "expected.msx", *flags, *files)
    build(msfs, "first.msx", "--engine", engine, *flags, *files[1:3])
    build(msfs, "rest.msx/a.msx", "--engine", engine, *flags, files[4])
    build(msfs, "rest.msx/b.msx/c.msx", "--engine", engine, *flags, files[5])
    for gone in files[1:3] + files[4:]:
        os.remove(gone)
    write("rest.msx/README", "not a shard")
    build(msfs, "got.msx", flags[0], files[0], "first.msx", "--files-from", "-", input=f"{files[3]}\nrest.msx/\n")
    assert content("got.msx") == content("expected.msx")


@pytest.mark.parametrize("index", sorted(str(path.relative_to(GOLDEN)) for path in GOLDEN.glob("*/*.msx")))
def test_a_golden_index_is_brought_up_to_date_in_place(msfs, index):
    info = json.loads(msfs("info", "--json", GOLDEN / index))
    flags = ["--alphabet", info["alphabet"]] + ["--both-strands"] * (info["strands"] - 1)
    build(msfs, Path.cwd() / "expected.msx", *flags, *info["inputs"], cwd=GOLDEN / "inputs")
    (shutil.copytree if (GOLDEN / index).is_dir() else shutil.copy)(GOLDEN / index, "old.msx")
    said = build(msfs, "old.msx", "old.msx")
    assert content("old.msx") == content("expected.msx")
    assert ("only the default engine" in said) == (info["engines"] != ["suffixient"])
    assert "replace all the shards" not in said and "by the content" not in said


def test_shards_join_and_split_as_their_files_would(msfs, genomes, tight_memory):
    build(msfs, "whole.msx", genomes)
    build(msfs, "sharded.msx", "--memory", tight_memory, genomes)
    build(msfs, "split.msx", "--memory", tight_memory, "whole.msx")
    assert content("split.msx") == content("sharded.msx") and len(os.listdir("split.msx")) > 2
    build(msfs, "sharded.msx", "sharded.msx")
    build(msfs, "split.msx", *sorted(Path("split.msx").iterdir()))
    assert content("sharded.msx") == content("split.msx") == content("whole.msx")


def test_files_of_one_path_in_shards_that_were_built_apart_stay_apart(msfs):
    build(msfs, "all.msx/a.msx", "-", input=">c\nACGT\n")
    build(msfs, "all.msx/b.msx", "-", input=">c\nGGGG\n")
    before = msfs("extract", "all.msx")
    build(msfs, "all.msx", "all.msx")
    assert msfs("extract", "all.msx") == before == ">c\nACGT\n>stdin#c\nGGGG\n"


def test_a_bytes_index_takes_any_further_file_as_bytes(msfs):
    Path("a.bin").write_bytes(bytes(range(256)) * 300)
    build(msfs, "expected.msx", "--alphabet", "bytes", "a.bin", write("b.fa", ">b\nACGT\n"))
    build(msfs, "got.msx", "--alphabet", "bytes", "a.bin")
    build(msfs, "got.msx", "got.msx", "b.fa")
    assert content("got.msx") == content("expected.msx")
    build(msfs, "outer.msx", "--alphabet", "bytes", "got.msx")
    assert msfs("extract", "outer.msx", text=False) == content("got.msx")


def test_flags_add_a_strand_or_mend_a_wrong_alphabet(msfs):
    build(msfs, "expected.msx", "--both-strands", write("a.fa", ">a\nACGTNNACCA\n"))
    build(msfs, "got.msx", "--alphabet", "protein", "a.fa")
    build(msfs, "got.msx", "--alphabet", "dna", "--both-strands", "got.msx")
    assert content("got.msx") == content("expected.msx")


def test_a_directory_of_genomes_that_holds_an_index_stands_for_the_genomes(msfs):
    build(msfs, "in/other.msx", write("other.fa", ">other\nGG\n"))
    write("in/a.fa", ">a\nACGT\n")
    build(msfs, "x.msx", "in")
    assert msfs("extract", "x.msx") == ">a\nACGT\n"


def test_adding_a_file_again_is_warned_of(msfs):
    build(msfs, "all.msx", write("a.fa", ">a\nACGT\n"))
    assert "warning" not in build(msfs, "all.msx", "all.msx", write("b.fa", ">b\nGG\n"))
    assert "all.msx already holds a file b.fa" in build(msfs, "all.msx", "all.msx", "b.fa")


def test_only_the_text_is_read_so_other_damage_is_mended(msfs):
    build(msfs, "x.msx", "--engine", "suffixient,grid", write("a.fa", ">a\nGATTACA\n"))
    whole = content("x.msx")
    for section in json.loads(msfs("info", "--json", "x.msx"))["sections"]:
        if "." in section and not section.startswith("rlz.") and section.split(".")[0] != "blocks":
            damage("x.msx", section)
    assert "damaged" in msfs.fails("query", "x.msx", input="ACGT\n")
    build(msfs, "x.msx", "--engine", "suffixient,grid", "x.msx")
    assert content("x.msx") == whole


@pytest.mark.parametrize("section", ["meta", "headers", "records", "runs", "rlz.reference"])
def test_damage_to_the_text_is_refused(msfs, section):
    build(msfs, "x.msx", write("a.fa", ">a\nGATNACA\n"))
    damage("x.msx", section)
    before = tree()
    assert f"x.msx: section {section} is damaged" in msfs.fails("build", "-o", "x.msx", "x.msx")
    assert tree() == before


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["-o", "all.msx", "all.msx/a.msx", "a.fa"], "its shard all.msx/b.msx, which is not among the inputs"),
        (["-o", "all.msx/c.msx", "all.msx", "a.fa"], "would then hold its text twice"),
        (["-o", "all.msx/new.msx/c.msx", "all.msx"], "would then hold its text twice"),
        (["-o", "all.msx/a.msx", "all.msx"], "would then hold its text twice"),
        (["-o", "all.msx", "all.msx", "cut.fq"], "cut.fq"),
        (["-o", "all.msx", "all.msx", "protein.fa"], "looks like protein"),
        (["-o", "all.msx", "all.msx", "bytes.msx"], "all.msx is an index of dna and bytes.msx one of bytes"),
        (["-o", "bytes.msx", "--alphabet", "dna", "bytes.msx"], "msfs extract"),
        (["-o", "bytes.msx", "--alphabet", "bytes", "bytes.msx"], "would replace the input"),
        (["-o", "x.msx", "cut.msx"], "cut.msx: the index is truncated"),
    ],
)
def test_a_refusal_is_one_line_and_changes_nothing(msfs, arguments, cause):
    write("cut.fq", "@r\nACGT\n+\nII\n")
    write("protein.fa", ">p\n" + "MKLLEEPF" * 10 + "\n")
    build(msfs, "all.msx/a.msx", write("a.fa", ">a\nACGT\n"))
    build(msfs, "all.msx/b.msx", write("b.fa", ">b\nGG\n"))
    build(msfs, "bytes.msx", "--alphabet", "bytes", "a.fa")
    Path("cut.msx").write_bytes(content("bytes.msx")[:-1])
    before = tree()
    assert cause in msfs.fails("build", *arguments)
    assert tree() == before


@pytest.mark.parametrize("inputs", [["all.msx", "pipe"], ["pipe", "all.msx"]])
def test_a_genome_that_another_build_adds_meanwhile_is_not_lost(msfs, inputs):
    build(msfs, "all.msx", write("a.fa", ">a\nACGT\n"))
    os.mkfifo("pipe")
    with subprocess.Popen([msfs, "build", "-o", "all.msx", *inputs], stderr=subprocess.PIPE, text=True) as slow:
        with open("pipe", "w") as pipe:
            build(msfs, "all.msx", "all.msx", write("b.fa", ">b\nGG\n"))
            pipe.write(">c\nTT\n")
        assert "all.msx has changed since the build started" in slow.communicate(timeout=120)[1]
        assert slow.returncode == 1
    assert msfs("extract", "all.msx") == ">a\nACGT\n>b\nGG\n"
    assert not list(Path().glob(".msfs-build*"))
