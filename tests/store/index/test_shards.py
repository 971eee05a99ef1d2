"""A directory of shards is an index like any other."""

import ctypes
import json
import os
import random
import shutil
import subprocess
import time
from pathlib import Path

import pytest


def info(msfs, index):
    return json.loads(msfs("info", "--json", index))


def add(msfs, shard, text, *options):
    path = Path(Path(shard).stem + ".fa")
    path.write_text(text)
    done = msfs.run("build", "-o", shard, *options, path)
    assert done.returncode == 0, done.stderr
    return done.stderr


def test_sharded_and_unsharded_indexes_agree(msfs, genomes, tight_memory):
    done = msfs.run("build", "--memory", tight_memory, "-o", "sharded.msx", genomes)
    msfs("build", "-o", "whole.msx", genomes)
    sharded, whole = info(msfs, "sharded.msx"), info(msfs, "whole.msx")
    assert sharded["shards"] == done.stderr.count("closing shard") + 1 == len(os.listdir("sharded.msx")) > 2
    assert sharded["bytes"] == sum(path.stat().st_size for path in Path("sharded.msx").iterdir())
    assert set(whole) - set(sharded) == {"r", "chi"}
    assert all(sharded[key] == whole[key] for key in ("length", "records", "engines", "inputs"))
    assert msfs("verify", "sharded.msx") == "sharded.msx: ok\n"
    # The last record repeats the name of the first, which is in an earlier shard.
    assert msfs("extract", "sharded.msx") == msfs("extract", "whole.msx").replace(">g0.2 ", ">genomes#g0 ")

    generator = random.Random(1)
    text = "".join(genomes.read_text().splitlines()[1::2])
    starts = [generator.randrange(len(text)) for _ in range(300)] + list(range(119_990, len(text), 120_004))
    query = "".join(text[start : start + 40] + "ACGTTGCA"[start % 8 :] for start in starts) + "\n"
    for options in (["--view", "ms"], ["--view", "summary.tsv", "--min-length", "20"]):
        assert msfs("query", *options, "sharded.msx", input=query) == msfs("query", *options, "whole.msx", input=query)
    rows = [row.split("\t") for row in msfs("query", "--view", "mems.bed", "sharded.msx", input=query).splitlines()]
    found = msfs("extract", "sharded.msx", *(row[3] for row in rows)).split(">")[1:]
    assert ["".join(record.split()[1:]) for record in found] == [query[int(row[1]) : int(row[2])] for row in rows]


def test_a_file_and_a_directory_replace_each_other(msfs, genomes, tight_memory):
    for sharded in (False, True, True, False):
        if sharded:
            msfs("build", "--memory", tight_memory, "-o", "x.msx", genomes)
        else:
            msfs("build", "-o", "x.msx", "-", input=">a\nACGT\n")
        assert os.listdir() == ["x.msx"] and os.path.isdir("x.msx") == sharded
        assert info(msfs, "x.msx")["records"] == (8 if sharded else 1)


def test_building_into_the_directory_adds_genomes(msfs):
    add(msfs, "all.msx/a.msx", ">chr1\nAAAC\n")
    assert "renamed 1 record" in add(msfs, "all.msx/b.msx", ">chr1\nGTTTAAAC\n")
    Path("all.msx/README").write_text("not a shard")
    assert msfs("query", "all.msx", input="ACGT\n") == "2 1 2 1\n"
    rows = msfs("query", "--view", "mems.bed", "all.msx/", input="AAACGTT\n").splitlines()
    assert [row.split("\t")[3] for row in rows] == ["chr1:1-4", "b#chr1:1-3"]


def test_slips_in_adding_a_shard_are_warned_of(msfs):
    assert "warning" not in add(msfs, "all.msx/000001.msx", ">a\nAAAC\n")
    assert "warning" not in add(msfs, "all.msx", ">a\nAAAC\n")
    assert "warning" not in add(msfs, "more.msx/a.msx", ">a\nAAAC\n")
    assert "more.msx/b will be no part of the index more.msx" in add(msfs, "more.msx/b", ">b\nGG\n")
    os.remove("more.msx/b")
    assert "replace all the shards in more.msx" in add(msfs, "more.msx", ">c\nTT\n")


def test_an_added_file_may_itself_be_sharded(msfs, genomes, tight_memory):
    add(msfs, "all.msx/a.msx", ">first\nAAAC\n")
    msfs("build", "--memory", tight_memory, "-o", "all.msx/b.msx", genomes)
    assert info(msfs, "all.msx")["shards"] == 1 + len(os.listdir("all.msx/b.msx"))
    assert msfs("extract", "all.msx", "g6:501-504") == ">g6:501-504\nNNNR\n"


@pytest.mark.parametrize("option, cause", [("--both-strands", "strand"), ("--alphabet=protein", "alphabet")])
def test_shards_that_disagree_are_refused_by_name(msfs, option, cause):
    add(msfs, "all.msx/a.msx", ">a\nACGT\n")
    add(msfs, "b.msx", ">b\nACGT\n", option)
    messages = [msfs.fails("build", option, "-o", "all.msx/b.msx", "b.fa")]
    assert os.listdir("all.msx") == ["a.msx"]
    shutil.move("b.msx", "all.msx")
    messages += [msfs.fails(command, "all.msx") for command in ("info", "verify", "query", "extract")]
    assert all("all.msx/a.msx" in message and "all.msx/b.msx" in message and cause in message for message in messages)
    add(msfs, "all.msx/b.msx", ">b\nACGT\n")
    msfs("verify", "all.msx")


def test_the_engines_are_those_that_all_shards_have(msfs):
    add(msfs, "all.msx/a.msx", ">a\nACGT\n", "--engine", "suffixient,grid")
    assert "--engine suffixient,grid" in add(msfs, "all.msx/b.msx", ">b\nGGA\n", "--engine", "grid,ball")
    assert info(msfs, "all.msx")["engines"] == ["grid"]
    assert msfs("query", "all.msx", input="CGGA\n") == "2 3 2 1\n"
    message = msfs.fails("query", "--engine", "ball", "all.msx")
    assert "only grid" in message and "msfs build --engine ball,grid" in message
    assert "no engine in common" in msfs.fails("build", "-o", "all.msx/c.msx", "a.fa")


def test_a_damaged_shard_is_named(msfs):
    add(msfs, "all.msx/a.msx", ">a\nACGT\n")
    add(msfs, "all.msx/b.msx", ">b\nACGT\n")
    content = bytearray(Path("all.msx/b.msx").read_bytes())
    content[-1] ^= 1
    Path("all.msx/b.msx").write_bytes(content)
    for command in ("verify", "query"):
        assert msfs.fails(command, "all.msx").startswith("msfs: all.msx/b.msx: section compact.")


def test_a_loop_of_links_ends(msfs):
    add(msfs, "all.msx/a.msx", ">a\nACGT\n")
    os.symlink(".", "all.msx/loop.msx")
    assert "nest" in msfs.fails("info", "all.msx")


def test_a_reader_sees_one_whole_index_while_directories_change_places(msfs):
    for directory, letter in (("live.msx", "A"), ("spare.msx", "C")):
        for shard in range(3):
            add(msfs, f"{directory}/{shard}.msx", f">{shard}\n{letter}\n")
    whole = {"".join(f">{shard}\n{letter}\n" for shard in range(3)) for letter in "AC"}
    here, exchange = -100, 2  # AT_FDCWD, RENAME_EXCHANGE
    for attempt in range(40):
        with subprocess.Popen([msfs, "extract", "live.msx"], stdout=subprocess.PIPE, text=True) as reader:
            # Few enough that the reader's retries cannot run out.
            for _ in range(3):
                time.sleep(attempt / 40_000)
                if ctypes.CDLL(None).renameat2(here, b"live.msx", here, b"spare.msx", exchange):
                    pytest.skip("this filesystem cannot exchange two names")
            assert reader.stdout.read() in whole
