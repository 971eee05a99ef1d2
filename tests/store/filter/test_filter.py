"""msfs filter, against an oracle of substrings and against reads whose source is known."""

import bz2
import gzip
import json
import lzma
import os
import pty
import random
import resource
import signal
import subprocess
import threading

import pytest

from support import bgzf, random_letters, reverse_complement

REPEATS = ["A", "G", "CA", "AT", "CAG", "GATA", "TTAGGG"]
HOST = random_letters(1, b"ACGT", 60000).decode()
OTHER = random_letters(2, b"ACGT", 300000).decode()


def zstd(flag):
    return lambda data: subprocess.run(["zstd", flag], input=data, stdout=subprocess.PIPE, check=True).stdout


PACK = {"": bytes, ".gz": gzip.compress, ".zst": zstd("-1"), ".xz": lzma.compress, ".bz2": bz2.compress}
UNPACK = {"": bytes, ".gz": gzip.decompress, ".zst": zstd("-d"), ".xz": lzma.decompress, ".bz2": bz2.decompress}


def noisy(generator, letters, rate):
    """Half of the errors are substitutions, and half are indels."""

    def edit(letter):
        other = generator.choice([base for base in "ACGT" if base != letter])
        return generator.choice([other, other, "", letter + other])

    return "".join(edit(letter) if generator.random() < rate else letter for letter in letters)


def part(generator, genome, length):
    start = generator.randrange(len(genome) - length)
    letters = genome[start : start + length]
    return reverse_complement(letters) if generator.random() < 0.5 else letters


def fastq(reads, suffix=""):
    return [f"@r{i}{suffix}\n{read}\n+\n{'I' * len(read)}\n" for i, read in enumerate(reads)]


def mixture(seed, count):
    """Reads of 100 bases, and whether each is the host's."""
    generator = random.Random(seed)
    hosts = [generator.random() < 0.4 for _ in range(count)]
    return [part(generator, HOST if host else OTHER, 100) for host in hosts], hosts


def chosen(records, verdicts, wanted=True):
    return "".join(record for record, verdict in zip(records, verdicts) if verdict == wanted)


@pytest.fixture(scope="module")
def index(msfs, tmp_path_factory):
    """The host in two records, and simple repeats, with flaws and without."""
    folder = tmp_path_factory.mktemp("filter")
    generator = random.Random(3)
    repeats = "".join(noisy(generator, (unit * 400)[:400], rate) for unit in REPEATS for rate in (0, 0.03, 0.1))
    (folder / "host.fa").write_text(f">a\n{HOST[:35000]}\n>b\n{HOST[34000:]}\n>repeats\n{repeats}\n")
    msfs("build", "--both-strands", "-o", folder / "host.msx", folder / "host.fa")
    return folder / "host.msx"


@pytest.fixture
def verdicts(msfs, index):
    def verdicts(reads, *flags, index=index):
        names = set(msfs("filter", *flags, index, input="".join(fastq(reads))).splitlines()[::4])
        return [f"@r{i}" in names for i in range(len(reads))]

    return verdicts


@pytest.fixture
def pairs(tmp_path):
    """r1.fq and r2.fq, of several batches, and whether either mate of each pair is the host's."""
    (firsts, hosts), (seconds, mate_hosts) = mixture(4, 6000), mixture(5, 6000)
    records = fastq(firsts, "/1"), fastq(seconds, "/2")
    (tmp_path / "r1.fq").write_text("".join(records[0]))
    (tmp_path / "r2.fq").write_text("".join(records[1]))
    return *records, [a or b for a, b in zip(hosts, mate_hosts)]


def messy_record(generator, number, letters, kind):
    header = f"r{number}" + generator.choice(["", " a  b ", "\tMM:Z:C+m,5;\tML:B:C,9", " é >@+"])
    letters = letters.lower() if generator.random() < 0.2 else letters
    width = generator.choice([len(letters) + 1] * 4 + [60])

    def wrap(text):
        return "\n".join(text[at : at + width] for at in range(0, len(text), width))

    if kind == "fasta":
        return f">{header}\n{wrap(letters)}\n"
    qualities = ("@+I>#" * len(letters))[: len(letters)]
    record = f"@{header}\n{wrap(letters)}\n+{generator.choice(['', header])}\n{wrap(qualities)}\n"
    return record.replace("\n", "\r\n") if kind == "crlf" else record


@pytest.mark.parametrize("seed, suffix", enumerate(PACK))
def test_kept_and_dropped_reads_are_the_inputs_records_byte_for_byte(msfs, index, tmp_path, seed, suffix):
    generator = random.Random(seed)
    kind = ["fastq", "fasta", "crlf"][seed % 3]
    records, hosts = [], []
    for number in range(3000 if suffix in ("", ".gz") else 300):
        length = generator.choice([0, 7, 70, 150, 150, 700])
        host = generator.random() < 0.5
        records.append(messy_record(generator, number, part(generator, HOST if host else OTHER, length), kind))
        hosts.append(host and length > 7)
    (tmp_path / "in").write_bytes(list(PACK.values())[(seed + 3) % len(PACK)]("".join(records).encode()))
    for flags, wanted in ([], True), (["-d"], False):
        for threads in 1, 5:
            msfs("filter", *flags, "-t", threads, index, "in", "-o", f"{threads}.fq{suffix}", cwd=tmp_path)
        written = (tmp_path / f"1.fq{suffix}").read_bytes()
        assert UNPACK[suffix](written) == chosen(records, hosts, wanted).encode()
        assert (tmp_path / f"5.fq{suffix}").read_bytes() == written


@pytest.mark.parametrize("suffix", PACK)
def test_an_output_without_reads_is_a_valid_file(msfs, index, tmp_path, suffix):
    msfs("filter", index, "-o", tmp_path / f"out{suffix}", input="")
    written = (tmp_path / f"out{suffix}").read_bytes()
    assert bool(written) == bool(suffix) and UNPACK[suffix](written) == b""


def test_gzip_is_bgzf_even_if_it_does_not_compress(msfs, tmp_path):
    data = random.Random(0).randbytes(200000).replace(b"\n", b"x").replace(b"\r", b"x")
    msfs("build", "--alphabet", "bytes", "-o", tmp_path / "bytes.msx", "-", input="abc")
    msfs("filter", "-d", tmp_path / "bytes.msx", "-o", tmp_path / "out.gz", input=b"x" + data + b"\n")
    rest, blocks = (tmp_path / "out.gz").read_bytes(), []
    while rest:
        assert rest[12:14] == b"BC"
        size = int.from_bytes(rest[16:18], "little") + 1
        blocks.append(rest[:size])
        rest = rest[size:]
    assert b"".join(map(gzip.decompress, blocks)) == b"x" + data + b"\n" and blocks[-1] == bgzf(b"")


def covered(read, length, words):
    starts = [at for at in range(len(read) - length + 1) if read[at : at + length] in words]
    return sum(min(length, after - at) for at, after in zip(starts, [*starts[1:], len(read)]))


@pytest.mark.parametrize(
    "length, least", [(None, "40"), (12, None), (20, "50%"), (31, "99.5%"), (14, "700"), (300, "30%")]
)
def test_the_flags_ask_for_so_much_to_be_covered(msfs, index, length, least):
    generator = random.Random(length)
    texts = [text for part in (HOST[:35000], HOST[34000:]) for text in (part, reverse_complement(part))]
    size = length or 31
    words = {text[at : at + size] for text in texts for at in range(len(text) - size + 1)}
    spans = [0, 1, 13, 30, 31, 40, 75, 144, 174, 320, 900]
    genomes = [HOST, HOST, HOST, OTHER, "N" * 1000]
    reads = [
        "".join(
            part(generator, generator.choice(genomes), generator.choice(spans)) for _ in range(generator.randrange(6))
        )
        for _ in range(400)
    ]
    counts = [covered(read, size, words) for read in reads]
    flags = [*(["--min-length", length] if length else []), *(["--min-covered", least] if least else [])]

    def enough(count, total):
        return count > 0 and count >= (float(least[:-1]) * total / 100 if "%" in (least or "") else int(least or 1))

    singles = [enough(count, len(read)) for count, read in zip(counts, reads)]
    assert any(singles) and not all(singles)
    # The later batches come after many matches, and so begin with a probe.
    hosts = fastq([HOST[:1000]] * 500)
    records = fastq(reads)
    assert msfs("filter", "-t1", *flags, index, input="".join(records + hosts + hosts + records)) == "".join(
        [chosen(records, singles), *hosts, *hosts, chosen(records, singles)]
    )
    both = [a + b for a, b in zip(fastq(reads[::2]), fastq(reads[1::2]))]
    together = [enough(sum(counts[i : i + 2]), len(reads[i] + reads[i + 1])) for i in range(0, len(reads), 2)]
    assert msfs("filter", "--interleaved", *flags, index, input="".join(both)) == chosen(both, together)


@pytest.mark.parametrize(
    "length, rate, count, least",
    [(50, 0.005, 500, 498), (150, 0.05, 300, 300), (500, 0.15, 200, 196), (500, 0.2, 200, 170), (20000, 0.15, 3, 3)],
)
def test_the_default_rule_finds_noisy_reads_and_takes_no_others(verdicts, length, rate, count, least):
    generator = random.Random(length)
    assert sum(verdicts([noisy(generator, part(generator, HOST, length), rate) for _ in range(count)])) >= least
    assert not any(verdicts([part(generator, OTHER, length) for _ in range(count)]))


def test_a_match_counts_anywhere_in_a_read(verdicts):
    places = [*range(0, 600, 7), *range(1490, 1530), 99960]
    reads = [OTHER[:at] + HOST[100:140] + OTHER[at : at + 300] for at in places]
    assert all(verdicts(reads)) and not any(verdicts([OTHER]))


@pytest.mark.parametrize("start", [0, 5000, 60000 - 80])
def test_short_matches_add_up_only_along_one_place_of_the_text(verdicts, start):
    """Either way the read is four matches of 19 bases, each too short by itself."""

    def spoil(at):
        return HOST[at : at + 19] + "ACGT"["ACGT".index(HOST[at + 19]) - 1]

    along = "".join(spoil(start + 20 * i) for i in range(4))
    scattered = "".join(spoil(1000 * i) for i in range(4))
    assert verdicts([along, reverse_complement(along), scattered]) == [True, True, False]


def test_simple_repeats_are_no_evidence(verdicts):
    generator = random.Random(6)
    reads = [(unit * 5000)[:length] for unit in REPEATS for length in (50, 150, 5000)]
    reads += [part(generator, OTHER, 150 - tail) + (unit * tail)[:tail] for unit in REPEATS for tail in (35, 60, 100)]
    assert all(verdicts(reads, "--min-length", 31))
    reads += [noisy(generator, (unit * 300)[:300], rate) for unit in REPEATS for rate in (0.01, 0.05, 0.1) * 10]
    assert chosen(reads, verdicts(reads)) == ""
    assert all(verdicts([part(generator, HOST, 50) + (unit * 100)[:100] for unit in REPEATS]))


def test_a_verdict_depends_neither_on_other_reads_nor_on_shards(msfs, verdicts, tmp_path):
    generator = random.Random(7)
    reads = [noisy(generator, part(generator, HOST, 120), 0.22) for _ in range(500)]
    alone = verdicts(reads)
    assert 100 < sum(alone) < 400
    assert verdicts([HOST[:150]] * 5000 + reads, "-t1")[5000:] == alone
    for name, letters in ("a", HOST[:35000]), ("b", HOST[34000:]), ("c", OTHER[:8400]):
        msfs("build", "--both-strands", "-o", tmp_path / f"shards.msx/{name}.msx", "-", input=f">{name}\n{letters}\n")
    assert verdicts(reads, index=tmp_path / "shards.msx") == alone


def test_a_large_text_gives_each_read_the_seeds_for_its_length(msfs, verdicts, tmp_path):
    """Runs of N make the text large at no cost."""
    msfs("build", "--both-strands", "-o", tmp_path / "large.msx", "-", input=f">a\n{HOST}{'N' * 9000000}\n")
    lengths = [100, 149, 150, 200, 201, 4999, 5000]
    reads = ["N".join(HOST[at : at + run] for at in range(0, 6000, run + 1))[:n] for run in (27, 28) for n in lengths]
    assert verdicts(reads, index=tmp_path / "large.msx") == [True, True, False, False, True, True, False] + [True] * 7


def test_proteins_are_weighed_against_chance_too(msfs, verdicts, tmp_path):
    text, other = (random_letters(seed, b"ACDEFGHIKLMNPQRSTVWY", 20000).decode() for seed in (1, 2))
    msfs("build", "-o", tmp_path / "p.msx", "-", input=f">p\n{text}{'Q' * 100}\n")
    reads = [text[:16], other[:500] + text[900:920], other, "Q" * 80]
    assert verdicts(reads, index=tmp_path / "p.msx") == [True, True, False, False]


def test_mates_stay_together_in_every_arrangement(msfs, index, tmp_path, pairs):
    firsts, seconds, hosts = pairs
    both = [a + b for a, b in zip(firsts, seconds)]
    (tmp_path / "both.fq").write_text("".join(both))
    for inputs in ["r1.fq", "r2.fq"], ["--interleaved", "both.fq"]:
        assert msfs("filter", index, *inputs, cwd=tmp_path) == chosen(both, hosts)
        msfs("filter", "-d", index, *inputs, "-o", "o1.fq", "-O", "o2.fq.gz", cwd=tmp_path)
        assert (tmp_path / "o1.fq").read_text() == chosen(firsts, hosts, False)
        assert gzip.decompress((tmp_path / "o2.fq.gz").read_bytes()).decode() == chosen(seconds, hosts, False)
    assert msfs("filter", index, "-", "-", input="".join(both)) == chosen(both, hosts)
    flags = ["--view", "reads/unmatched", "--pairs", "interleaved"]
    assert msfs("query", *flags, index, tmp_path / "both.fq") == chosen(both, hosts, False)


def test_mates_may_come_from_and_go_to_programs_that_take_two_pipes_in_step(msfs, index, tmp_path):
    records = [fastq([OTHER[:150]] * 12000, suffix) for suffix in ("/1", "/2")]
    for name in "i1", "i2", "o1", "o2":
        os.mkfifo(tmp_path / name)

    def write():
        with open(tmp_path / "i1", "w") as one, open(tmp_path / "i2", "w") as two:
            for first, second in zip(*records):
                one.write(first)
                two.write(second)

    threading.Thread(target=write, daemon=True).start()
    with subprocess.Popen(["paste", "o1", "o2"], cwd=tmp_path, stdout=(tmp_path / "pasted").open("w")):
        msfs("filter", "-d", index, "i1", "i2", "-o", "o1", "-O", "o2", cwd=tmp_path, timeout=20)
    assert (tmp_path / "pasted").read_text().splitlines()[::4] == [f"@r{i}/1\t@r{i}/2" for i in range(12000)]


@pytest.mark.parametrize(
    "first, second, agree",
    [
        ("r 1:N:0", "r 2:N:0", True),
        ("S.7.1", "S.7.2", True),
        ("r/1", "r/3", True),
        ("r1", "r2", False),
        ("S.7", "S.8", False),
    ],
)
def test_the_names_of_mates_must_agree(msfs, index, first, second, agree):
    done = msfs.run("filter", "--interleaved", index, input=f">{first}\nACGT\n>{second}\nACGT\n")
    assert (done.returncode, "out of step" in done.stderr) == ((0, False) if agree else (1, True))


def test_the_summary_and_the_closing_line_count_each_mate(msfs, index, tmp_path, pairs):
    kept = 2 * pairs[2].count(False)
    counts = {"reads_in": 12000, "reads_out": kept, "bases_in": 1200000, "bases_out": 100 * kept, "deplete": True}
    covering = {"rule": "covered", "min_length": 31, "min_covered": "12.5%"}
    for flags, rule in ([], {"rule": "default"}), (["--min-covered", "12.5%"], covering):
        done = msfs.run("filter", "-d", *flags, "-s", "s.json", index, "r1.fq", "r2.fq", cwd=tmp_path)
        assert json.loads((tmp_path / "s.json").read_text()) == counts | rule
        assert done.stderr == f"msfs: kept {kept} of 12000 reads ({kept / 120:.2f}%)\n"


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    "damage, message",
    [
        (
            lambda records: "".join(records[:4000] + records[4001:]).encode(),
            "read 4001 is 'r4000/1' in r1.fq and 'r4001/2' in r2.fq",
        ),
        (lambda records: "".join(records[:-1]).encode(), "r2.fq ends after 5999 reads"),
        (lambda records: "".join(records + records[:1]).encode(), "r1.fq ends after 6000 reads"),
        (lambda records: "".join(records).encode()[:-30], "r2.fq: "),
        (lambda records: gzip.compress("".join(records).encode(), 1)[:-3000], "r2.fq: "),
    ],
)
def test_bad_input_leaves_every_file_as_it_was(msfs, index, tmp_path, pairs, damage, message):
    (tmp_path / "r2.fq").write_bytes(damage(pairs[1]))
    (tmp_path / "o1.fq").write_text("an earlier result")
    before = files_in(tmp_path)
    words = ["filter", "-t4", index, "r1.fq", "r2.fq", "-o", "o1.fq", "-O", "o2.fq.gz", "-s", "s.json"]
    assert message in msfs.fails(*words, cwd=tmp_path)
    assert files_in(tmp_path) == before


@pytest.mark.parametrize(
    "words, status, message",
    [
        ("r1.fq -o r1.fq", 1, "both an input and an output"),
        ("r1.fq r2.fq -o o.fq -O link", 1, "both an input and an output"),
        ("r1.fq -s ./r1.fq", 1, "both an input and an output"),
        ("r1.fq r2.fq -o o.fq -O ./o.fq", 1, "two outputs"),
        ("r1.fq -s -", 1, "two outputs"),
        ("r2.fq link", 1, "both the reads and their mates"),
        ("r1.fq -o o.fq -O p.fq", 1, "no mates"),
        ("r1.fq -o o.bam", 1, "BAM"),
        ("r1.fq -o missing/o.fq", 1, "No such file"),
        ("r1.fq -o .", 1, "directory"),
        ("r1.fq r2.fq -o o.fq -O /dev/full", 1, "No space left"),
        ("r1.fq r2.fq --interleaved", 2, "one input"),
        ("r1.fq -o o.cram", 2, "cannot write"),
        *((f"r1.fq --min-covered {value}", 2, "neither") for value in ("0", "0%", "101%", "0.5", "%", "5%%")),
    ],
)
def test_a_mistaken_call_changes_nothing(msfs, index, tmp_path, words, status, message):
    for name in "r1.fq", "r2.fq":
        (tmp_path / name).write_text(fastq([HOST[:100]])[0])
    (tmp_path / "link").symlink_to("r2.fq")
    before = files_in(tmp_path)
    assert message in msfs.fails("filter", index, *words.split(), status=status, cwd=tmp_path)
    assert files_in(tmp_path) == before


def test_a_redirection_cannot_replace_an_input_either(msfs, index, tmp_path):
    path = tmp_path / "r.fq"
    path.write_text(fastq([HOST[:100]])[0])
    with open(path) as reads, open(path, "a") as appended:
        assert "both an input" in msfs.fails("filter", index, "-o", path, stdin=reads)
        assert "both an input" in msfs.fails("filter", index, path, stdout=appended)


def test_a_shard_of_the_index_is_an_input_too(msfs, index, tmp_path):
    shard = tmp_path / "all.msx/1.msx"
    shard.parent.mkdir()
    shard.write_bytes(index.read_bytes())
    assert "both an input" in msfs.fails("filter", shard.parent, "-s", shard, input=fastq([HOST[:100]])[0])
    assert shard.read_bytes() == index.read_bytes()


def test_a_full_disk_leaves_no_file(msfs, index, tmp_path, pairs):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300000, 300000))

    assert "o.fq: File too large" in msfs.fails("filter", index, "r1.fq", "-o", "o.fq", cwd=tmp_path, preexec_fn=limit)
    assert set(os.listdir(tmp_path)) == {"r1.fq", "r2.fq"}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_no_file(msfs, index, tmp_path, number):
    words = [msfs, "filter", index, "-o", "o.fq", "-s", "s.json"]
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        words, cwd=tmp_path, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL), **pipes
    ) as process:
        process.stdin.write(fastq([HOST[:150]])[0].encode() * 10000)
        assert os.listdir(tmp_path) and not (tmp_path / "o.fq").exists()
        process.send_signal(number)
        assert process.wait() == -number
        assert process.stderr.read() == b"msfs: interrupted; no output file was written\n"
    assert not os.listdir(tmp_path)


def test_an_output_is_written_through_a_link_and_stays_private(msfs, index, tmp_path):
    (tmp_path / "target").touch(0o600)
    (tmp_path / "link").symlink_to("target")
    record = fastq([HOST[:100]])[0]
    msfs("filter", index, "-o", tmp_path / "link", input=record)
    assert (tmp_path / "target").read_text() == record and (tmp_path / "target").stat().st_mode & 0o777 == 0o600


def test_an_index_of_one_strand_gets_a_warning(msfs, tmp_path):
    msfs("build", "-o", tmp_path / "one.msx", "-", input=f">a\n{HOST[:1000]}\n")
    done = msfs.run("filter", tmp_path / "one.msx", input=fastq([HOST[:100]])[0])
    assert done.returncode == 0 and "warning" in done.stderr and "--both-strands" in done.stderr


def test_a_terminal_shows_progress_and_then_the_count(msfs, index, tmp_path, pairs):
    terminal, device = pty.openpty()
    msfs("filter", index, tmp_path / "r1.fq", stderr=device, env={**os.environ, "TERM": "xterm"})
    os.close(device)
    shown = b""
    while not shown.endswith(b"\n"):
        shown += os.read(terminal, 4096)
    os.close(terminal)
    assert b"filtering" in shown and b"\r\x1b[Kmsfs: kept " in shown


def test_an_option_of_these_views_is_refused_with_others(msfs, index):
    assert "not an option of the view ms" in msfs.fails("query", "--min-covered", 5, index, status=2)


def samtools(*words, **options):
    return subprocess.run(["samtools", *map(str, words)], check=True, capture_output=True, text=True, **options).stdout


def sam_row(name, flag, letters):
    place = "*\t0\t0\t*" if flag & 4 else f"a\t1\t60\t{len(letters)}M"
    return f"{name}\t{flag}\t{place}\t*\t0\t0\t{letters}\t{'5' * len(letters)}\tMM:Z:C+m,0;\tML:B:C,200\n"


SAM_HEADER = "@HD\tVN:1.6\n@SQ\tSN:a\tLN:100\n@CO\tkept as it is\n"


def write_bam(path, rows, *flags):
    samtools("view", "--no-PG", *flags, "-o", path, "-", input=SAM_HEADER + "".join(rows))
    return path


def test_bam_keeps_its_header_tags_mates_and_supplementary_records(msfs, index, tmp_path):
    (firsts, hosts), (seconds, mate_hosts) = mixture(8, 4000), mixture(9, 4000)
    groups, matches = [], []
    for i, (first, second) in enumerate(zip(firsts, seconds)):
        # The file starts with a single read.
        flags = [[4], [77, 141], [141, 77], [16, 2048]][i % 4]
        groups.append("".join(sam_row(f"r{i}", *pair) for pair in zip(flags, [first, second])))
        matches.append(hosts[i] or (mate_hosts[i] and i % 4 in (1, 2)))
    groups.append(sam_row("long", 4, OTHER + HOST[:100]))
    matches.append(True)
    reads = write_bam(tmp_path / "in.bam", groups)
    for flags, wanted in ([], True), (["-d"], False):
        msfs("filter", *flags, index, reads, "-o", tmp_path / "out.bam")
        samtools("quickcheck", tmp_path / "out.bam")
        assert samtools("view", "--no-PG", "-h", tmp_path / "out.bam") == SAM_HEADER + chosen(groups, matches, wanted)
        assert msfs("filter", *flags, index, reads) == samtools("fastq", "-N", tmp_path / "out.bam")


def test_the_mates_of_a_bam_can_go_to_two_files_only_if_all_are_there(msfs, index, tmp_path):
    rows = [sam_row("p", 77, HOST[:90]), sam_row("p", 141, OTHER[:90]), sam_row("q", 77, HOST[:80])]
    whole, broken = write_bam(tmp_path / "whole.bam", rows[:2]), write_bam(tmp_path / "broken.bam", rows)
    msfs("filter", index, whole, "-o", "1.bam", "-O", "2.bam", cwd=tmp_path)
    assert [samtools("view", tmp_path / name) for name in ("1.bam", "2.bam")] == rows[:2]
    assert "no mate" in msfs.fails("filter", index, broken, "-o", "1.fq", "-O", "2.fq", cwd=tmp_path)
    assert "samtools collate" in msfs.run("filter", index, broken).stderr


def test_a_cram_takes_its_reference_from_the_flag(msfs, index, tmp_path):
    (tmp_path / "old.fa").write_text(f">a\n{HOST[:100]}\n")
    reads = write_bam(tmp_path / "in.cram", [sam_row("r", 0, HOST[:100])], "-T", tmp_path / "old.fa")
    (tmp_path / "old.fa").rename(tmp_path / "new.fa")
    for command in ["filter"], ["query", "--view", "reads/matched"]:
        assert msfs(*command, "--reference", tmp_path / "new.fa", index, reads).split()[:2] == ["@r", HOST[:100]]
