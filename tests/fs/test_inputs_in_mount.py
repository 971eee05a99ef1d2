"""Alignments and warnings in the mount."""

import subprocess

from mounts import errno_of, expected, random_dna

GENOME = random_dna(5, 200)
SAM = f"@SQ\tSN:chr\tLN:200\nr\t0\tchr\t1\t60\t40M\t*\t0\t0\t{GENOME[:40]}\t*\n"
RESULT = ">r\n" + expected(GENOME[:40])


def test_bam_and_cram_are_queries(start, tmp_path, monkeypatch):
    monkeypatch.setenv("REF_PATH", str(tmp_path / "none"))
    (tmp_path / "old.fa").write_text(f">chr\n{GENOME}\n")
    for name in "r.bam", "r.cram":
        command = ["samtools", "view", "-T", "old.fa", "-o", name, "-"]
        subprocess.run(command, input=SAM, text=True, cwd=tmp_path, check=True)
    (tmp_path / "old.fa").rename(tmp_path / "genome.fa")

    mount = start()
    for name in "r.bam", "r.cram":
        (mount / "dna/queries" / name).write_bytes((tmp_path / name).read_bytes())
    assert (mount / "dna/results/r.bam/ms").read_text() == RESULT
    assert errno_of(open, mount / "dna/results/r.cram/ms") == "EBADMSG"
    assert "-o reference=" in (mount / "dna/results/r.cram/status").read_text()
    mount.stop()

    mount = start(f"reference={tmp_path}/genome.fa")
    (mount / "dna/query").write_bytes((tmp_path / "r.cram").read_bytes())
    assert (mount / "dna/result").read_text() == RESULT


def test_status_has_every_warning(dna):
    (dna / "query").write_text("@a\nMKLF\n+b\nIIII\n")
    assert (dna / "result").read_text() == ">a\n0 0 0 0\n"
    status = (dna / "last/status").read_text()
    assert status.startswith("ok") and "has another name" in status and "outside the index's alphabet" in status
