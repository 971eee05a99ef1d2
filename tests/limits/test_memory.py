"""A build keeps to --memory. A scheduler kills a job that does not."""

import json
import subprocess

import pytest

from sanitizers import is_sanitized
from support import random_letters, related_genomes

MEGABYTE = 1 << 20


def unrelated(alphabet, count, length):
    return (random_letters(seed, alphabet, length) for seed in range(count))


# The records, the megabytes that a build may use, and its flags.
BUILDS = {
    "unrelated dna": (lambda: unrelated(b"ACGT", 32, 250_000), 56, "--both-strands"),
    "related dna": (lambda: related_genomes(60, 300_000, 300), 48, "--both-strands"),
    "the flat layout": (lambda: unrelated(b"ACGT", 16, 250_000), 64, "--both-strands --layout flat"),
    "many threads": (lambda: unrelated(b"ACGT", 24, 250_000), 96, "--both-strands -t 16"),
    "short records": (lambda: unrelated(b"ACGT", 150_000, 30), 48, ""),
    "protein": (lambda: unrelated(b"ACDEFGHIKLMNPQRSTVWY", 8000, 500), 48, ""),
    "a suffix array": (lambda: related_genomes(20, 250_000, 1000), 48, "--route suffix-array"),
    "the paper's engines": (lambda: related_genomes(60, 50_000, 100), 64, "--engine grid,skyline,ball"),
}


@pytest.mark.parametrize("name", BUILDS)
def test_the_peak_stays_below_the_limit(msfs, tmp_path, name):
    if is_sanitized(msfs):
        pytest.skip("a sanitizer takes memory of its own")
    records, megabytes, flags = BUILDS[name]
    with (tmp_path / "text.fa").open("wb") as out:
        out.writelines(b">r%d\n%s\n" % record for record in enumerate(records()))
    # A child of this process would start with this process's peak.
    timer = ["/usr/bin/time", "--format", "%M", "--output", "peak"]
    build = [msfs, "build", "-t", "2", "--memory", f"{megabytes}M", *flags.split(), "text.fa"]
    subprocess.run(timer + build, cwd=tmp_path, check=True)
    peak = int((tmp_path / "peak").read_text()) * 1024 / MEGABYTE
    shards = json.loads(msfs("info", "--json", tmp_path / "text.msx"))["shards"]
    assert shards > 1, "the text is too small to try the limit"
    assert peak <= megabytes
