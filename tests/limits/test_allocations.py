"""Each allocation of a small run fails in turn. The run must then give the right answer, or say why it cannot.

Under AddressSanitizer these also find what a path of failure leaks, or frees twice.
"""

import bz2
import gzip
import itertools
import lzma
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from mounts import random_dna
from sanitizers import is_sanitized
from support import Msfs, bgzf, binary_under_test, reverse_complement

GENOME = random_dna(1, 3000)
VARIANT = GENOME[:1000] + "T" + GENOME[1001:2000] + "NNR" + GENOME[2100:]
READS = [GENOME[900:1100], reverse_complement(VARIANT[1900:2050]), random_dna(2, 80), "", GENOME[:40] * 3]
FASTQ = "".join(f"@r{i} note\n{read}\n+\n{'I' * len(read)}\n" for i, read in enumerate(READS)).encode()
FILES = {
    "a.fa": f">one first\n{GENOME}\n>runs\n{'AC' * 6000}\n".encode(),
    "b.fa.gz": gzip.compress(f">one\n{VARIANT}\n".encode()),
    "protein.fa": b">p\nMKVLEEFQRSWPLIHDYMKVLEEFQRSXPLIHDY\n",
    "notes.txt": b"to be or not to be, that is the question\n" * 3,
    "list": b"a.fa\nb.fa.gz\n",
    "reads.fq": FASTQ,
    "reads.fq.gz": gzip.compress(FASTQ),
    "reads.fq.bgz": bgzf(FASTQ[:300], FASTQ[300:], b""),
    "reads.fq.xz": lzma.compress(FASTQ, preset=0),
    "reads.fq.bz2": bz2.compress(FASTQ, 1),
    "long.fa": f">long\n{(VARIANT + random_dna(3, 3000)) * 4}\n".encode(),
}
BUILDS = [
    "--both-strands -t 1 --route prefix-free a.fa b.fa.gz",
    "--both-strands -t 3 --layout flat --route suffix-array --files-from list",
    "-t 2 --route prefix-free protein.fa",
    "-t 1 --engine grid,skyline,ball notes.txt",
    "-t 1 one.msx b.fa.gz",
]
OTHERS = [
    "query -t 1 one.msx reads.fq.gz reads.fq.xz reads.fq.bz2 reads.fq.zst",
    "query -t 3 --view mems.paf shards.msx reads.fq.bgz long.fa",
    "query -t 1 --engine grid one.msx reads.fq",
    "query -t 1 --engine skyline one.msx reads.fq",
    "query -t 1 --engine ball one.msx reads.fq",
    "query -t 2 --mmap --view hits/mems.tsv --max-hits 3 shards.msx reads.fq",
    "query -t 1 flat.msx reads.sam",
    "filter -t 1 -o $OUT/a.fq.gz -O $OUT/b.fq.zst -s $OUT/summary.json two.msx reads.fq reads.fq.gz",
    "filter -t 3 --deplete --min-covered 50% -o $OUT/a.fq.xz two.msx reads.fq.bgz",
    "filter -t 1 -o $OUT/a.bam two.msx reads.bam",
    "info --json shards.msx",
    "info --genomes shards.msx",
    "extract shards.msx one:5-50 runs",
    "verify two.msx",
]
NEVER = 2**63
SAYS_WHY = re.compile(rb"msfs: .*(memory|Resource temporarily unavailable).*\n\Z")


def listed_views():
    """As the help lists them, so that a new view is tested without a word here."""
    listing = Msfs(binary_under_test())("query", "--help").partition("\nViews:\n")[2].partition("\nOptions:\n")[0]
    views = re.findall(r"^  (\S+)", listing, re.MULTILINE)
    assert {"ms", "hits/mems.tsv", "reads/matched"} <= set(views)
    return views


@pytest.fixture(scope="module")
def inputs(msfs, tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    for name, content in FILES.items():
        (folder / name).write_bytes(content)
    subprocess.run(["zstd", "-q", "reads.fq"], cwd=folder, check=True)
    msfs("build", "--both-strands", "--engine", "suffixient,grid,skyline,ball", "-o", "one.msx", "a.fa", cwd=folder)
    for name in "reads.sam", "reads.bam":
        subprocess.run(["samtools", "import", "-0", "reads.fq", "-o", name], cwd=folder, check=True)
    msfs("build", "--layout", "flat", "-o", "flat.msx", "a.fa", cwd=folder)
    msfs("build", "--both-strands", "-o", "two.msx", "a.fa", "b.fa.gz", cwd=folder)
    msfs("build", "--both-strands", "-o", "shards.msx/a.msx", "a.fa", cwd=folder)
    msfs("build", "--both-strands", "-o", "shards.msx/b.msx", "b.fa.gz", cwd=folder)
    return folder


@pytest.fixture
def sweep(msfs, inputs, tmp_path, sanitizer_reports):
    """Runs a command with each allocation failing, alone and then with all later ones. It may write in $OUT."""
    failing = Msfs(Path(msfs).parents[2] / "tests/limits/msfs")
    if not os.path.exists(failing):
        pytest.skip("MSFS is not in a build directory that has the tests")
    # A run takes many times as long there, and the second way reaches little new code.
    sanitized = is_sanitized(failing)
    out, mark = tmp_path / "out", tmp_path / "mark"
    # htslib 1.16 leaks here by itself, when one of its allocations fails.
    (tmp_path / "leaks").write_text("leak:^sam_hrecs_new$\n")

    def run(words, start, until):
        shutil.rmtree(out, ignore_errors=True)
        out.mkdir()
        mark.unlink(missing_ok=True)
        environment = {**os.environ, "FAIL_ALLOCATIONS": f"{start} {until}", "FAIL_MARK": str(mark)}
        environment["LSAN_OPTIONS"] = f"suppressions={tmp_path}/leaks:print_suppressions=0"
        done = failing.run(*words, cwd=inputs, env=environment, text=False, timeout=60)
        return done, {path.name: path.is_file() and path.read_bytes() for path in out.iterdir()}

    def sweep(command):
        words = [word.replace("$OUT", str(out)) for word in shlex.split(command)]
        right, right_files = run(words, 0, 0)
        assert right.returncode == 0, right.stderr
        faults, refusals = {}, 0
        for start in itertools.count():
            for until in [start + 1] if sanitized else [start + 1, NEVER]:
                done, files = run(words, start, until)
                # Tidying up takes memory too. The next build removes what this one could not.
                if until == NEVER or done.returncode == 0:
                    files = {name: data for name, data in files.items() if not name.startswith(".msfs-build.")}
                if report := sanitizer_reports.take():
                    fault = report
                elif done.returncode == 0:
                    fault = (done.stdout, files) != (right.stdout, right_files) and "a wrong answer"
                elif done.returncode != 1 or not SAYS_WHY.search(done.stderr):
                    fault = f"status {done.returncode}: {done.stderr[-300:]}"
                else:
                    fault = files and f"files were left: {sorted(files)}"
                    refusals += 1
                if fault:
                    faults.setdefault(fault, f"FAIL_MARK=mark FAIL_ALLOCATIONS='{start} {until}'")
            if not mark.exists() or len(faults) > 10:
                break
        listing = "".join(f"{setting}: {fault}\n" for fault, setting in faults.items())
        assert not faults, f"in {inputs}, {failing} {shlex.join(words)}\n{listing}"
        assert refusals > 10

    return sweep


@pytest.mark.parametrize("words", BUILDS)
def test_a_build(sweep, words):
    sweep(f"build -o $OUT/new.msx {words}")


@pytest.mark.parametrize("view", listed_views())
def test_a_view(sweep, view):
    sweep(f"query -t 1 --view {view} two.msx reads.fq")


@pytest.mark.parametrize("command", OTHERS)
def test_another_command(sweep, command):
    sweep(command)
