import random

import pytest


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def genomes(tmp_path_factory):
    """A FASTA file of unrelated records, large enough that a modest --memory takes several shards."""
    generator = random.Random(5)
    to_bases = bytes.maketrans(bytes(range(256)), b"ACGT" * 64)
    path = tmp_path_factory.mktemp("genomes") / "genomes.fa"
    with path.open("wb") as out:
        for number in range(8):
            bases = generator.randbytes(120_000).translate(to_bases)
            out.write(b">g%d part %d\n%sNNNR%s\n" % (number % 7, number, bases[:500], bases[500:]))
    return path


@pytest.fixture(scope="session")
def tight_memory(msfs, genomes):
    """What a refusal says that the first of the genomes needs."""
    message = msfs.fails("build", "--memory", "1K", "-o", genomes.with_suffix(".msx"), genomes)
    return message.split("needs about ")[1].split()[0]
