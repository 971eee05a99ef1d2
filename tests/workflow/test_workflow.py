"""The Snakemake workflow gives what msfs alone gives. Under tests/workflow/slurm, its jobs go through Slurm."""

import bz2
import gzip
import importlib.util
import json
import lzma
import os
import random
import re
import shutil
import subprocess
import sys

import pytest

from support import ROOT, bgzf

WORKFLOW = ROOT / "tools/workflow"
ON_SLURM = "MSFS_TEST_SLURM" in os.environ

needs_snakemake = pytest.mark.skipif(not shutil.which("snakemake"), reason="snakemake is not installed")


def load(name):
    spec = importlib.util.spec_from_file_location(name, WORKFLOW / f"{name}.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def bases(rng, length):
    return "".join(rng.choices("ACGT", k=length))


def mutate(rng, sequence):
    return "".join(rng.choice("ACGT") if rng.random() < 0.02 else base for base in sequence)


GENOME = bases(random.Random(1), 3000)


def reads(count=120):
    rng = random.Random(2)
    return [(f"r{i}", mutate(rng, GENOME[i * 20 : i * 20 + 60])) for i in range(count)]


def fastq():
    """Every quality looks like a header."""
    return "".join(f"@{name} x\n{read}\n+\n{'@' * len(read)}\n" for name, read in reads()).encode()


def fasta():
    return "".join(f">{name} x\n{read[:30]}\n{read[30:]}\n" for name, read in reads()).encode()


class Project:
    """A working directory, with an msfs first on PATH that notes its calls and fails on request."""

    def __init__(self, folder, msfs):
        self.folder = folder
        (folder / "bin").mkdir()
        (folder / "bin/msfs").write_text(
            f'#!/bin/sh\necho "${{SLURM_JOB_ID:-local}} $*" >>calls\n'
            f'if [ -e fail ] && echo "$*" | grep -qFf fail; then echo half; echo "node lost" >&2; exit 1; fi\n'
            f'exec "{msfs}" "$@"\n'
        )
        (folder / "bin/msfs").chmod(0o755)
        (folder / "my genomes").mkdir()
        for number in range(3):
            self.add_genome(number)

    def add_genome(self, number):
        (self.folder / f"my genomes/g'{number}.fa").write_text(f">chr\n{mutate(random.Random(number), GENOME)}\n")

    def run(self, **config):
        """The finished Snakemake, and the builds and queries that it ran."""
        (self.folder / "config.json").write_text(json.dumps(config))
        (self.folder / "calls").write_text("")
        command = ["snakemake", "-s", WORKFLOW / "Snakefile", "--configfile", "config.json", "--keep-going"]
        command += ["--set-resources", "build:mem_mb=500", "--set-threads", "build=1", "query=1", "filter=1"]
        command += ["--slurm", "--jobs", "4"] if ON_SLURM else ["--cores", "2"]
        environment = {**os.environ, "PATH": f"{self.folder}/bin:{os.environ['PATH']}", "HOME": str(self.folder)}
        done = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True, timeout=900)
        calls = [line.split(" ", 1) for line in (self.folder / "calls").read_text().splitlines()]
        assert all((job != "local") == ON_SLURM for job, _ in calls)
        return done, [call for _, call in calls if not call.startswith("info")]

    def succeeds(self, **config):
        done, calls = self.run(**config)
        assert done.returncode == 0, done.stderr
        return calls


@pytest.fixture
def project(tmp_path, msfs):
    return Project(tmp_path, msfs)


@needs_snakemake
def test_it_builds_queries_resumes_and_grows(project, msfs, tmp_path):
    query = tmp_path / "my reads.fq.gz"
    query.write_bytes(gzip.compress(fastq()))
    views = ["summary.tsv", "min-length=12/mems.bed", "by=file/genomes/coverage.tsv"]
    config = {"texts": "my genomes/*.fa", "files_per_shard": 2, "build_options": "--both-strands", "views": views}
    config |= {"queries": [query.name], "chunk_mb": query.stat().st_size / 2.5e6}
    results = tmp_path / "results/my_reads.fq.gz"

    def check_results():
        genomes = sorted((tmp_path / "my genomes").iterdir())
        msfs("build", "--both-strands", "-o", tmp_path / "whole.msx", *genomes)
        assert (results / views[0]).read_text() == msfs("query", "--view=summary.tsv", tmp_path / "whole.msx", query)
        expected = msfs("query", "--view=mems.bed", "--min-length=12", tmp_path / "index.msx", query)
        assert (results / views[1]).read_text() == expected != ""
        expected = msfs("query", "--view=genomes/coverage.tsv", tmp_path / "whole.msx", query)
        assert (results / views[2]).read_text() == expected and "\tg'2\t" in expected

    (tmp_path / "fail").write_text("mems.bed -- index.msx work/chunks/my_reads.fq.gz/1-of-3\n")
    done, calls = project.run(**config)
    assert done.returncode != 0 and not (results / views[1]).exists()
    assert "node lost" in (tmp_path / f"logs/query/my_reads.fq.gz/1-of-3/{views[1]}.log").read_text()
    assert [call.split()[0] for call in calls] == ["build"] * 2 + ["query"] * 9

    (tmp_path / "fail").unlink()
    (call,) = project.succeeds(**config)
    assert call.endswith("1-of-3")
    check_results()
    assert not [path for path in tmp_path.glob("work/[cp]*/**/*") if path.is_file()]
    assert project.succeeds(**config) == []

    project.add_genome(3)
    assert [call.split()[0] for call in project.succeeds(**config)] == ["build"] + ["query"] * 9
    check_results()
    assert json.loads(msfs("info", "--json", tmp_path / "index.msx"))["shards"] == 2


@needs_snakemake
def test_bare_patterns_keep_their_numbers_on_an_existing_index(project, msfs, tmp_path):
    msfs("build", "-o", tmp_path / "old.msx", tmp_path / "my genomes")
    query = tmp_path / "patterns.txt"
    query.write_text("".join(f"{read}\n" for _, read in reads()))
    project.succeeds(index="old.msx", queries=query.name, views=["summary.tsv", "plot.svg"], chunk_mb=0.005)
    for view in "summary.tsv", "plot.svg":
        expected = msfs("query", "--view", view, tmp_path / "old.msx", query)
        assert (tmp_path / "results/patterns.txt" / view).read_text() == expected
    assert query.exists()


@pytest.mark.parametrize(
    "config, message",
    [
        ({"text": "a/r.fq"}, "did you mean 'texts'"),
        ({"texts": "*.fa"}, "no file matches '*.fa'"),
        ({"texts": "a/*"}, "braces"),
        ({"texts": "a"}, "a/*.fa.gz"),
        ({"texts": "a/r.fq", "files_per_shard": "many"}, "above 0"),
        ({"texts": "a/r.fq", "views": "mems"}, "no view"),
        ({"texts": "a/r.fq", "queries": "*/r.fq"}, "would both be results/r.fq"),
        ({"queries": "a/r.fq"}, "there is no index"),
        ({"texts": "a/r.fq", "index": "a"}, "would be lost"),
        ({"texts": "a/r.fq", "index": "b"}, "b/added.msx was not built by this workflow"),
    ],
)
def test_a_wrong_setting_is_named(tmp_path, monkeypatch, config, message):
    monkeypatch.chdir(tmp_path)
    for path in map(tmp_path.joinpath, ["a/r.fq", "a/{x}.fa", "b/r.fq", "b/added.msx", "b/.workflow"]):
        path.parent.mkdir(exist_ok=True)
        path.write_text("000001.msx\n")
    plan = load("plan")
    with pytest.raises(plan.PlanError) as raised:
        plan.Plan(config)
    assert message in str(raised.value)


def test_the_snakefile_has_no_f_string():
    """Snakemake 7 garbles them on Python 3.12 and later."""
    assert not re.findall(r"""(?i)\b(?:r?f|fr)["'].*""", (WORKFLOW / "Snakefile").read_text())


@pytest.mark.parametrize("ulimit_kb, job_mb, expected_kb", [("unlimited", 1024, 1000000), (5000, 1024, 5000)])
def test_a_build_job_can_only_lower_the_memory_that_msfs_finds(tmp_path, ulimit_kb, job_mb, expected_kb):
    (tmp_path / "msfs").write_text('#!/bin/sh\necho "$(ulimit -m) $*"\n')
    (tmp_path / "msfs").chmod(0o755)
    script = f'ulimit -S -m {ulimit_kb}; PATH=$PWD:$PATH exec "$@" build out list 1 {job_mb}'
    command = ["sh", "-c", script, "sh", sys.executable, "-B", WORKFLOW / "steps.py"]
    call = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True).stdout
    assert call.startswith(f"{expected_kb} build ") and "--memory" not in call


def split(folder, content):
    (folder / "reads").write_bytes(content)
    chunks = [folder / str(number) for number in range(5)]
    return load("split").split_reads(folder / "reads", chunks) and [chunk.read_bytes() for chunk in chunks]


@pytest.mark.parametrize("compress", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize(
    "content",
    [fasta(), fastq(), fastq()[:-1], fastq() + b"\n\n", fastq().replace(b"\n", b"\r\n"), fastq() + b"@r\n\n+\n\n"],
    ids=["fasta", "fastq", "no final newline", "blank lines", "crlf", "empty read"],
)
def test_chunks_are_even_and_start_at_records(tmp_path, content, compress):
    chunks = split(tmp_path, compress(content))
    assert b"".join(chunks) == content
    assert all(chunk[1:2] == b"r" and len(chunk) < len(content) / 4 for chunk in chunks)


@pytest.mark.parametrize("start", [b"", b"\x5e\x2a\x4d\x18\x02\0\0\0hi"], ids=["bare", "skippable frame"])
@pytest.mark.parametrize("tool", ["zstd", "pzstd"])
def test_every_kind_of_zstd_is_cut(tmp_path, tool, start):
    compressed = subprocess.run([tool, "-c"], input=fastq(), capture_output=True, check=True).stdout
    chunks = split(tmp_path, start + compressed)
    assert b"".join(chunks) == fastq() and all(chunks)


def test_a_missing_decompressor_is_named(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert split(tmp_path, lzma.compress(fastq())) is False
    assert "because xz is not installed" in capsys.readouterr().err


def test_a_long_record_stays_in_one_chunk(tmp_path):
    long_record = b">r\n" + b"ACGT\n" * 5000
    assert [chunk for chunk in split(tmp_path, long_record + b">s\nA\n") if chunk] == [long_record, b">s\nA\n"]


def test_whole_bgzf_is_cut(tmp_path):
    assert b"".join(split(tmp_path, bgzf(fastq(), b""))) == fastq()


UNSAFE = {
    "bgzf without its end": bgzf(fastq()),
    "bare": b"ACGT\n" * 100,
    "wrapped": fastq() + b"@r\nAC\nGT\n+\n@@\n@@\n" + fastq(),
    "cut short": fastq()[:-10],
    "truncated gzip": gzip.compress(fastq())[:-4],
    "nameless fasta": fasta() + b">\nACGT\n",
    "nameless fastq": fastq() + b"@\nACGT\n+\n!!!!\n",
    "fastq in fasta": fasta() + b"@r\nAC\n+\n>>\n",
    "utf-16": fasta().decode().encode("utf-16"),
}


@pytest.mark.parametrize("kind", UNSAFE)
def test_a_file_that_is_not_plain_is_left_whole(tmp_path, kind):
    assert split(tmp_path, UNSAFE[kind]) is False


@needs_snakemake
def test_it_filters_a_folder_of_samples(project, msfs, tmp_path):
    msfs("build", "--both-strands", "-o", tmp_path / "host.msx", "-", input=f">host\n{GENOME[:1200]}\n")
    raw = tmp_path / "raw"
    raw.mkdir()
    for name in "a_R1_001.fq.gz", "a_R2_001.fq.gz":
        (raw / name).write_bytes(gzip.compress(fastq()))
    (raw / "my b.fa").write_bytes(fasta())
    (raw / "md5sums.txt").write_text("no reads")
    assert len(project.succeeds(index="host.msx", samples="raw", filter_options="--deplete")) == 2
    kept = msfs("filter", "-d", tmp_path / "host.msx", input=fastq())
    assert 0 < len(kept) < len(fastq())
    for name in "a_R1_001.fq.gz", "a_R2_001.fq.gz":
        assert gzip.decompress((tmp_path / "filtered/a_001" / name).read_bytes()) == kept
    assert json.loads((tmp_path / "filtered/a_001/summary.json").read_text())["reads_in"] == 240
    assert (tmp_path / "filtered/my_b/my_b.fa").read_bytes() == msfs(
        "filter", "-d", tmp_path / "host.msx", input=fasta()
    )


def test_files_are_paired_by_their_names(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plan = load("plan")
    samples = {
        "s_1": ["s_1_1.fq", "s_1_2.fq"],
        "t_R1.trimmed": ["t_R1.R1.trimmed.fastq.gz", "t_R1.R2.trimmed.fastq.gz"],
        "lone_1": ["lone_1.fq"],
        "barcode1": ["barcode1.bam"],
        "barcode2": ["barcode2.bam"],
    }
    paths = sorted((f"/reads/{name}" for names in samples.values() for name in names), reverse=True)
    assert {name: list(files) for name, files in plan.group_samples(paths, True).items()} == samples
    assert len(plan.group_samples(paths, False)) == len(paths)
    for paths, message in (["/a.fq", "/a.bam"], "would both be"), ([f"{tmp_path}/filtered/a/a.fq"], "would be lost"):
        with pytest.raises(plan.PlanError, match=message):
            plan.group_samples(paths, True)
