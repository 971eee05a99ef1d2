"""The indexes: their metadata and text, and what happens when their files change."""

import json
import os
import shutil

from mounts import RECORDS, endless, errno_of, expected, shell

COMMON = {"query", "result", "last", "queries", "results", "info"}


def test_the_tree(mount, msfs, source):
    assert sorted(os.listdir(mount.path)) == ["README", "abc", "dna"]
    assert set(os.listdir(mount / "dna")) == COMMON | {"info.json", "meta", "genomes.tsv", "text.fa", "text.fa.fai"}
    assert set(os.listdir(mount / "abc")) == COMMON | {"info.json", "meta", "genomes.tsv", "text"}
    readme = (mount / "README").read_text().splitlines()
    assert len(readme) < 24 and max(map(len, readme)) <= 80
    assert (mount / "dna/info").read_text() == msfs("info", source / "dna.msx")
    info = json.loads((mount / "dna/info.json").read_text())
    assert info == json.loads(msfs("info", "--json", source / "dna.msx"))
    assert set(os.listdir(mount / "dna/meta")) == set(info) - {"sections", "inputs"}
    assert shell("jq .length info.json; cat meta/length meta/alphabet", cwd=mount / "dna") == "2503\n2503\ndna\n"
    assert errno_of((mount / "abc/meta/z").stat) == errno_of((mount / "abc/text.fa").stat) == "ENOENT"


def test_the_text_and_its_fai_are_what_samtools_expects(dna, tmp_path):
    shell('cp text.fa "$1"; samtools faidx "$1/text.fa"; cmp text.fa.fai "$1/text.fa.fai"', tmp_path, cwd=dna)
    records = [record.split("\n", 1) for record in ("\n" + (dna / "text.fa").read_text()).split("\n>")[1:]]
    assert {name: lines.replace("\n", "") for name, lines in records} == RECORDS


def test_a_bytes_record_is_at_its_name_under_text(mount, msfs, source, tmp_path):
    (tmp_path / "work/a/b").mkdir(parents=True)
    (tmp_path / "work/__").mkdir()
    files = {"a/b/c": b"\0\1\2" * 50000, "a/b-c": b"2", "./a.txt": b"3", "../up": b"4", "__/up": b"5", "#5": b"6"}
    files[str(tmp_path / "absolute")] = b"7"
    for name, content in files.items():
        (tmp_path / "work" / name).write_bytes(content)
    msfs("build", "--alphabet", "bytes", "-o", source / "files.msx", *files, cwd=tmp_path / "work")
    text = mount / "files/text"
    found = {str(path.relative_to(text)): path.read_bytes() for path in text.rglob("*") if path.is_file()}
    paths = ["a/b/c", "a/b-c", "a.txt", "__/up", "#5", "#6", str(tmp_path / "absolute")[1:]]
    assert found == dict(zip(paths, files.values()))
    assert errno_of((text / "a/c").stat) == "ENOENT"


def test_find_computes_nothing_and_ls_loads_no_index(mount, source):
    (mount / "dna/queries/long").write_bytes(endless(5000))
    assert "./dna/results/long/plot.svg" in shell("find .; ls -l . dna/results", cwd=mount.path).splitlines()
    assert mount.is_idle()


def test_indexes_come_go_and_change_while_mounted(mount, source):
    assert errno_of((mount / "new").stat) == "ENOENT"
    shutil.copy(source / "dna.msx", source / "new.msx")
    assert "new" in os.listdir(mount.path)
    (mount / "new/queries/q").write_text("ccaa")
    script = 'cat results/q/ms meta/alphabet; cp "$1/abc.msx" "$1/new.msx"; cat results/q/ms meta/alphabet text/abc.txt'
    with open(mount / "new/text.fa") as old_text:
        assert shell(script, source, cwd=mount / "new") == expected("ccaa") + "dna\n2 1 2 1\nbytes\naaabbbcc"
        assert old_text.read().startswith(">chr1\n" + RECORDS["chr1"][:60])
    (source / "new.msx").rename(source / "away")
    assert "new" not in os.listdir(mount.path) and errno_of((mount / "new/info").stat) == "ENOENT"
    (source / "away").rename(source / "new.msx")
    assert (mount / "new/results/q/ms").read_text() == "2 1 2 1\n"


def test_a_directory_of_shards_is_one_index_and_can_grow(start, msfs, source, tmp_path):
    (source / "all.msx").mkdir()
    shutil.copy(source / "abc.msx", source / "all.msx/1.msx")
    mount = start(source=f"{source}/all.msx/")
    assert sorted(os.listdir(mount.path)) == ["README", "all"]
    assert shell("echo ccabb > query; cat result", cwd=mount / "all") == "2 1 3 2 1\n"
    (tmp_path / "more.txt").write_text("xcca")
    msfs("build", "-o", source / "all.msx/2.msx", tmp_path / "more.txt")
    assert shell("cat result meta/shards", cwd=mount / "all") == "3 2 3 2 1\n2\n"


def test_a_damaged_index_fails_alone_and_says_why(mount, source):
    whole = (source / "abc.msx").read_bytes()
    (source / "cut.msx").write_bytes(whole[:100])
    (source / "empty.msx").mkdir()
    # Some of these are found in describing the index, and some only in loading it.
    for offset in range(200, len(whole), 200):
        (source / f"flip{offset}.msx").write_bytes(whole[:offset] + bytes([whole[offset] ^ 1]) + whole[offset + 1 :])
    shell("ls -l . cut/", cwd=mount.path)
    found_by_loading = 0
    for name in set(os.listdir(mount.path)) - {"README", "abc", "dna"}:
        index = mount / name
        info = (index / "info").read_text()
        (index / "query").write_text("ccabb")
        if info.startswith("error "):
            assert f"{name}.msx" in info.splitlines()[0]
            assert errno_of(open, index / "result") == "EIO"
            assert (index / "last/status").read_text().splitlines() == info.splitlines()[:1]
            found_by_loading += (index / "info.json").exists()
        else:
            assert name.startswith("flip") and (index / "result").read_text() == "2 1 3 2 1\n"
    assert found_by_loading
    (source / "cut.msx").write_bytes(whole)
    assert (mount / "cut/result").read_text() == "2 1 3 2 1\n"
