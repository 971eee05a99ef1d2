"""SAM, BAM and CRAM as queries. The oracle is `samtools fastq`."""

import gzip
import http.server
import random
import subprocess
import threading

import pytest

from support import bgzf

_random = random.Random(2)
GENOME = "".join(_random.choices("ACGT", k=3000))
HEADER = f"@HD\tVN:1.6\n@SQ\tSN:chr\tLN:{len(GENOME)}\n"


def row(name, flag, position=0, length=50):
    """A mapped read has one difference from the genome."""
    letters = GENOME[position : position + length] if position else "".join(_random.choices("ACGTNRY", k=length))
    letters = letters[:5] + "T" + letters[6:] if length else "*"
    quality = "".join(_random.choices("#5I~", k=length)) or "*"
    place = f"chr\t{position + 1}\t60\t{length}M" if position else "*\t0\t0\t*"
    return f"{name}\t{flag}\t{place}\t*\t0\t0\t{letters}\t{quality}\tXY:Z:a tag\n"


def make_rows():
    rows = []
    for number in range(600):
        name, place, length = f"r{number}", 1 + 4 * number, _random.randint(20, 99)
        rows += _random.choice(
            [
                [row(name, 4, length=length)],
                [row(name, 16, place, length)],
                [row(name, 77), row(name, 141)],
                [row(name, 145, place), row(name, 65, place, length)],
                [row(name, 256, place), row(name, 0, place), row(name, 2064, place)],
                [row(name, 2048, place)],
                [row(name, 4), row(name, 141), row(name, 4), row(name, 77)],
                [row(name, 4, length=0)],
            ]
        )
    return "".join(rows)


ROWS = make_rows()
SAM = (HEADER + ROWS).encode()


@pytest.fixture(scope="module", autouse=True)
def server():
    """It stands in for the public server of references, for msfs and samtools alike, and lists its requests."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.requests.append(self.path)
            self.send_error(404)

        def log_message(self, *_):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as mock, pytest.MonkeyPatch.context() as patch:
        mock.requests, mock.url = [], f"http://127.0.0.1:{mock.server_port}"
        patch.setenv("REF_PATH", mock.url + "/%s")
        patch.setenv("no_proxy", "127.0.0.1")
        patch.delenv("REF_CACHE", raising=False)
        threading.Thread(target=mock.serve_forever, args=(0.01,), daemon=True).start()
        yield mock
        mock.shutdown()


def samtools(*arguments, input=SAM):
    return subprocess.run(["samtools", *map(str, arguments)], input=input, capture_output=True, check=True).stdout


@pytest.fixture
def reference(tmp_path):
    (tmp_path / "genome.fa").write_text(f">chr\n{GENOME}\n")
    return tmp_path / "genome.fa"


@pytest.fixture(scope="module")
def index(msfs, tmp_path_factory):
    path = tmp_path_factory.mktemp("alignments") / "genome.msx"
    msfs("build", "-o", path, "-", input=GENOME)
    return path


@pytest.fixture(scope="module")
def expected(msfs, index):
    return msfs("query", index, input=samtools("fastq", "-"))


FORMS = {
    "sam": lambda _: SAM,
    "sam without header": lambda _: ROWS.encode(),
    "untidy sam": lambda _: gzip.compress(SAM.decode().replace("\n", "\r\n\r\n").rstrip().encode("utf-16")),
    "sam with cr and spaces": lambda _: SAM.replace(b"\tXY:Z:a tag", b" ").replace(b"\n", b"\r \r"),
    "bam": lambda _: samtools("view", "-b", "-"),
    "bam without bgzf": lambda _: gzip.decompress(samtools("view", "-b", "-")),
    "cram that needs no reference": lambda _: samtools("view", "-O", "cram,no_ref", "-"),
    "cram that names its reference": lambda reference: samtools("view", "-C", "-T", reference, "-"),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_reads_are_those_of_samtools_fastq(msfs, index, expected, reference, tmp_path, form):
    data = FORMS[form](reference)
    (tmp_path / "reads").write_bytes(data)
    assert msfs("query", "-t", "1", index, input=data) == expected
    assert msfs("query", "-t", "4", index, tmp_path / "reads", text=False) == expected


def test_long_reads_and_many_blocks_read_the_same_on_any_threads(msfs, index, tmp_path):
    rows = [row(f"r{number}", 4 + 16 * (number % 2), length=length) for number, length in enumerate([70_001, 9] * 6)]
    sam = "".join(rows * 3).encode() + b"long\t20\t*\t0\t0\t*\t*\t0\t0\t" + GENOME.encode() * 800 + b"\t*\n"
    (tmp_path / "reads.bam").write_bytes(samtools("view", "-b", "-", input=sam))
    command = ["query", "--view", "summary.tsv", index]
    summary = msfs(*command, input=samtools("fastq", "-", input=sam))
    for threads in (1, 8):
        assert msfs(*command, "-t", threads, tmp_path / "reads.bam", text=False) == summary


def refusal(msfs, *arguments, input):
    done = msfs.run(*arguments, input=input)
    assert done.returncode == 1 and done.stderr.count(b"\n") == 1, done.stderr
    return done.stderr.decode()


def test_a_truncated_file_is_an_error(msfs, index):
    bam, cram = FORMS["bam"](None), FORMS["cram that needs no reference"](None)
    plain = gzip.decompress(bam)
    cuts = [bam[:-28], bam[:-99], bgzf(plain[:9]), bgzf(plain[:-7], b""), plain[:-7], SAM[:-60], bgzf(SAM[:60000])]
    cuts += [cram[:size] for size in (-1, -38, -39, -999, 5000, 100, 20)]
    for data in cuts:
        assert "truncated" in refusal(msfs, "query", index, input=data)


def test_a_malformed_record_is_named_after_the_reads_before_it(msfs, index):
    done = msfs.run("query", index, input=HEADER + row("a", 4) + "[main] done\n" + row("b", 4))
    assert done.stdout.startswith(">a\n") and "line 4: this is not a whole SAM record" in done.stderr


def test_a_repeated_read_gets_a_warning_but_nameless_ones_all_count(msfs, index):
    done = msfs.run("query", index, input=row("a", 4) * 2 + row("*", 4) * 3)
    assert done.stdout.count(">") == 4 and "left out 1 read with the name of the one before" in done.stderr


def test_a_build_still_asks_for_fasta(msfs, tmp_path):
    assert "samtools fasta" in refusal(msfs, "build", "-o", tmp_path / "x.msx", "-", input=FORMS["bam"](None))


def test_a_cram_may_hold_its_reference(msfs, index, reference):
    cram = samtools("sort", "-O", "cram,embed_ref", "--reference", reference, "-")
    fastq = samtools("fastq", "-", input=cram)
    reference.unlink()
    assert msfs("query", index, input=cram) == msfs("query", index, input=fastq)


def test_a_reference_that_has_moved_is_given_and_checked(msfs, index, expected, reference):
    cram = samtools("view", "-C", "-T", reference, "-")
    moved = reference.rename(reference.with_name("moved.fa"))
    assert msfs("query", "--reference", moved, index, input=cram) == expected
    assert "No such file" in refusal(msfs, "query", "--reference", reference, index, input=cram)
    small = samtools("view", "-C", "-T", moved, "-", input=(HEADER + row("a", 0, 7)).encode())
    reference.write_text(f">chr\n{GENOME[::-1]}\n")
    assert "is not the reference" in refusal(msfs, "query", "--reference", reference, index, input=small)


def test_a_reference_is_never_fetched(msfs, index, reference, server):
    cram, header = reference.with_name("reads.cram"), reference.with_name("header.sam")
    samtools("view", "-C", "-T", reference, "-o", cram, "-")
    header.write_text(HEADER.replace("\tLN:", f"\tM5:{'0' * 32}\tUR:{server.url}/genome.fa\tLN:"))
    cram = samtools("reheader", header, cram)
    server.requests.clear()
    assert "--reference" in refusal(msfs, "query", index, input=cram)
    assert server.requests == []
    with pytest.raises(subprocess.CalledProcessError):
        samtools("fastq", "-", input=cram)
    assert len(server.requests) >= 2, "the server would have heard"
