"""The views under hits/ and genomes/, held to a naive oracle."""

import itertools
import json
import random
import shutil
import xml.etree.ElementTree as ElementTree
from collections import defaultdict
from pathlib import Path

import pytest

from support import MATCHING, ROOT, random_letters, reverse_complement

VIEWS = ["hits/mems.tsv", "hits/matches.paf", "genomes/coverage.tsv", "genomes/best.tsv"]
VIEWS += ["genomes/conservation.bedgraph", "genomes/plot.svg"]
SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_fasta(path, records):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text("".join(f">{name}\n{letters}\n" for name, letters in records.items()))
    return path


def dna(seed, length):
    return random_letters(seed, b"ACGT", length).decode()


def rows(text):
    return [tuple(int(field) if field.isdigit() else field for field in line.split("\t")) for line in text.splitlines()]


class Oracle:
    """Looks every window of the pattern up in a table of the records' windows, and extends letter by letter."""

    def __init__(self, genomes, both_strands, min_length, unknown="N"):
        self.genomes, self.min_length, self.unknown = list(genomes), min_length, unknown
        self.records = {name: letters for records in genomes.values() for name, letters in records.items()}
        self.genome_of = {name: genome for genome, records in genomes.items() for name in records}
        self.windows = defaultdict(list)
        for name, letters in self.records.items():
            for strand, text in [("+", letters), ("-", reverse_complement(letters))][: 1 + both_strands]:
                for at in range(len(text) - min_length + 1):
                    self.windows[text[at : at + min_length]].append((name, strand, text, at))

    def matches(self, pattern):
        """Each as (start, end, record, strand, offset)."""
        found = []
        for start in range(len(pattern) - self.min_length + 1):
            window = pattern[start : start + self.min_length]
            for name, strand, text, at in [] if self.unknown in window else self.windows.get(window, []):
                if start and at and pattern[start - 1] == text[at - 1] != self.unknown:
                    continue
                length, most = self.min_length, min(len(pattern) - start, len(text) - at)
                while length < most and pattern[start + length] == text[at + length] != self.unknown:
                    length += 1
                found.append((start, start + length, name, strand, at if strand == "+" else len(text) - at - length))
        order = {name: number for number, name in enumerate(self.records)}
        return sorted(found, key=lambda match: (match[0], order[match[2]], match[4], match[3], match[1]))

    def mems(self, name, matches):
        reached = 0
        for start, group in itertools.groupby(matches, lambda match: match[0]):
            group = list(group)
            end = max(match[1] for match in group)
            if end > reached:
                places = [f"{record}:{strand}:{offset}" for _, stop, record, strand, offset in group if stop == end]
                yield (name, start, end, len(places), len(places), *places)
                reached = end

    def paf(self, name, length, matches):
        for start, end, record, strand, offset in matches:
            size = end - start
            place = (record, len(self.records[record]), offset, offset + size)
            yield (name, length, start, end, strand, *place, size, size, 255)

    def views(self, patterns):
        views = {view: [] for view in VIEWS[:-1]}
        views["genomes/coverage.tsv"].append(("name", "length", "genome", "covered", "longest"))
        views["genomes/best.tsv"].append(("name", "length", "genome", "covered", "ties", "next"))
        for name, pattern in patterns.items():
            matches, length = self.matches(pattern), len(pattern)
            views["hits/mems.tsv"] += self.mems(name, matches)
            views["hits/matches.paf"] += self.paf(name, length, matches)
            masks, longest = {genome: bytearray(length) for genome in self.genomes}, defaultdict(int)
            for start, end, record, _, _ in matches:
                masks[self.genome_of[record]][start:end] = b"\1" * (end - start)
                longest[self.genome_of[record]] = max(longest[self.genome_of[record]], end - start)
            table = [(name, length, g, masks[g].count(1), longest[g]) for g in self.genomes if longest[g]]
            table.sort(key=lambda row: -row[3])
            views["genomes/coverage.tsv"] += table
            best = table[0][:4] if table else (name, length, "*", 0)
            ties = sum(row[3] == best[3] for row in table)
            views["genomes/best.tsv"].append((*best, ties, table[ties][3] if ties < len(table) else 0))
            at = 0
            for value, run in itertools.groupby(map(sum, zip(*masks.values()))):
                views["genomes/conservation.bedgraph"].append((name, at, (at := at + len(list(run))), value))
        return views


def check(msfs, index, oracle, patterns, query, *options):
    for view, expected in oracle.views(patterns).items():
        listed = ["--max-hits", 10**6] if view == "hits/mems.tsv" else []
        arguments = ["--view", view, "--min-length", oracle.min_length, *listed, *options, index, query]
        assert rows(msfs("query", *arguments)) == expected, view


def variant(generator, ancestor, letters, unknown):
    """A stretch of the ancestor with a few changes, which may be the whole of it, unchanged or empty."""
    start, end = (generator.choice([edge, generator.randrange(len(ancestor))]) for edge in (0, len(ancestor)))
    copy = list(ancestor[start:end])
    for _ in range(generator.randrange(5) if copy else 0):
        copy[generator.randrange(len(copy))] = generator.choice([generator.choice(letters), "", unknown])
    text = "".join(copy)
    return reverse_complement(text) if letters == "ACGT" and generator.random() < 0.3 else text


def build(msfs, index, files, shards, *options):
    size = -(-len(files) // shards)
    for start in range(0, len(files), size):
        msfs("build", "-o", f"{index}/{start}.msx" if shards > 1 else index, *options, *files[start : start + size])
    return index


@pytest.mark.parametrize("kind", ["random", "periodic", "palindromic"])
@pytest.mark.parametrize("shards", [1, 3])
@pytest.mark.parametrize(
    "text, layout",
    [*itertools.product(["dna", "both strands"], ["compact", "flat"]), ("protein", "flat"), ("bytes", "flat")],
)
def test_each_view_is_the_oracles(msfs, text, layout, shards, kind):
    generator = random.Random(f"{text} {layout} {shards} {kind}")
    alphabet, both_strands = ("dna", True) if text == "both strands" else (text, False)
    letters = MATCHING.get(alphabet, "abcN:#")
    unknown = {"dna": "N", "protein": "X", "bytes": "?"}[alphabet]
    ancestor = "".join(generator.choices(letters, k=150))
    if kind == "periodic":
        ancestor = ancestor[:20] + ancestor[20:23] * 20 + ancestor[23:40] * 3 + letters[0] * 40
    elif kind == "palindromic":
        ancestor += reverse_complement(ancestor) if alphabet == "dna" else ancestor[::-1]

    def draw():
        return variant(generator, ancestor, letters, "" if alphabet == "bytes" else unknown)

    if alphabet == "bytes":
        genomes = {f"g{number}": {f"g{number}.txt": draw() + "."} for number in range(6)}
        files = [name for records in genomes.values() for name in records]
        for name, records in zip(files, genomes.values()):
            Path(name).write_text(records[name])
    else:
        genomes = {f"g{g}": {f"g{g}r{r}": draw() + letters[0] * (r == 0) for r in range(1 + g % 3)} for g in range(6)}
        files = [write_fasta(f"{genome}.fa", records) for genome, records in genomes.items()]
    least = generator.randrange(3, 12)
    flags = ["--alphabet", alphabet, "--occurrences", least, *["--both-strands"] * both_strands]
    flags += ["--layout", layout]
    index = build(msfs, "text.msx", files, shards, *flags)
    patterns = {number: draw() + draw() + letters[1] for number in range(1, 9)}
    Path("query").write_text("".join(f"{pattern}\n" for pattern in patterns.values()))
    oracle = Oracle(genomes, both_strands, least + generator.choice([0, 0, 1, 9]), unknown)
    assert any(oracle.matches(pattern) for pattern in patterns.values())
    check(msfs, index, oracle, patterns, "query")


@pytest.mark.parametrize("shards", [1, 3])
def test_a_pattern_of_many_blocks_is_as_one(msfs, shards):
    """One match spans a whole block, and others start and end on either side of the cuts, at multiples of 2^18."""
    cut, long = 1 << 18, dna(1, 830_000)
    near = [long[n * cut + start : n * cut + end] for n in (1, 2, 3) for start, end in [(-1, 40), (0, 31), (-30, 1)]]
    genomes = {
        "a": {"a1": long[100 : cut - 5] + "N" + long[cut - 4 : cut + 50], "a2": long[-9000:]},
        "b": {"b1": long[200_000:800_000], **{f"b{number + 2}": text for number, text in enumerate(near)}},
        "c": {"c1": long[3 * cut - 70 : 3 * cut + 30_000], "c2": long[2 * cut - 40 : 2 * cut + 20] * 2},
    }
    files = [write_fasta(f"{genome}.fa", records) for genome, records in genomes.items()]
    index = build(msfs, "text.msx", files, shards)
    patterns = {"short": long[500:600], "long": long, "empty": "", "after": long[-100:]}
    check(msfs, index, Oracle(genomes, False, 31), patterns, write_fasta("query.fa", patterns), "-t", 3)


@pytest.mark.parametrize("shards", [1, 2])
def test_repeats_that_span_the_parts_of_a_pattern(msfs, shards):
    """The views in genomes/ scan a pattern in parts of about a thousand letters."""
    generator = random.Random(shards)

    def copies(count):
        return "".join(variant(generator, dna(1, 150) + "CA" * 20, "ACGT", "N") for _ in range(count))

    genomes = {f"g{number}": {f"r{number}": copies(8) + "A"} for number in range(4)}
    files = [write_fasta(f"{genome}.fa", records) for genome, records in genomes.items()]
    patterns = {"p": copies(60) + genomes["g1"]["r1"] * 2, "q": copies(30)}
    index = build(msfs, "text.msx", files, shards, "--both-strands")
    check(msfs, index, Oracle(genomes, True, 20), patterns, write_fasta("query.fa", patterns))


@pytest.fixture(scope="module")
def repeats(msfs, tmp_path_factory):
    """A run of 300,000 A, and a gene that three genomes have."""
    folder = tmp_path_factory.mktemp("repeats")
    records = {"run": "A" * 300_000, **{f"r{number}": dna(number, 50) + dna(9, 100) for number in range(3)}}
    msfs("build", "-o", folder / "text.msx", write_fasta(folder / "text.fa", records))
    return folder / "text.msx"


def test_max_count_and_max_hits_bound_a_row(msfs, repeats):
    def row(pattern, *options):
        return rows(msfs("query", "--view", "hits/mems.tsv", *options, repeats, input=pattern))[0]

    assert row("A" * 40) == (1, 0, 40, 299_961)
    assert row("A" * 40, "--max-count", 1000) == (1, 0, 40, 1000)
    assert row("A" * 40, "--max-count", 2, "--max-hits", 5)[3:5] == (2, 2)
    assert row(dna(9, 100), "--max-count", 4, "--max-hits", 4) == (1, 0, 100, 3, 3, "r0:+:50", "r1:+:50", "r2:+:50")
    some = row(dna(9, 100), "--max-hits", 2)
    assert some[3:5] == (3, 2) and len(set(some[5:]) & {"r0:+:50", "r1:+:50", "r2:+:50"}) == 2


def test_a_long_run_against_a_long_run_has_a_match_for_each_diagonal(msfs, repeats):
    """Extending each of them letter by letter would take 10^11 steps."""
    query = "A" * 400_000
    assert msfs("query", "--view", "hits/matches.paf", repeats, input=query).count("\n") == 700_000 - 2 * 31 + 1
    coverage = msfs("query", "--view", "genomes/coverage.tsv", repeats, input=query)
    assert rows(coverage)[1:] == [(1, 400_000, "run", 400_000, 300_000)]


def test_many_genomes_and_many_reads_give_the_same_bytes_on_any_threads(msfs):
    """There are more covers than a block holds at once."""
    records = {f"r{number}": dna(1, 40) + dna(number, 20) for number in range(1100)}
    msfs("build", "-o", "text.msx", write_fasta("text.fa", records))
    reads = "".join(f"{letters[5:]}\n" for letters in records.values()) + "N" * 300_000 + dna(1, 40) + "\n"
    best = [(number + 1, 55, name, 55, 1) for number, name in enumerate(records)] + [(1101, 300_040, "r0", 40, 1100)]
    assert [row[:5] for row in rows(msfs("query", "--view", VIEWS[3], "text.msx", input=reads))[1:]] == best
    for view in VIEWS[3:]:
        assert len({msfs("query", "-t", threads, "--view", view, "text.msx", input=reads) for threads in (1, 9)}) == 1


def genomes_of(msfs, index, *options):
    table = rows(msfs("info", "--genomes", *options, index))
    assert table[0] == ("genome", "records", "length")
    return table[1:]


def test_files_and_directories_get_the_shortest_names_that_tell_them_apart(msfs):
    paths = ["x/s1/contigs.fa", "./y/s1/contigs.fa", "x/s2/contigs.fa", "x/s2/my own.fa", "a.fa", "a.fna", "a.2.fa"]
    files = [write_fasta(path, {"c1": "ACGT", "c2": "A" * number}) for number, path in enumerate(paths)]
    build(msfs, "text.msx", files, 2)
    names = ["x/s1/contigs", "y/s1/contigs", "s2/contigs", "my_own", "a", "a.3", "a.2"]
    assert genomes_of(msfs, "text.msx") == [(name, 2, 4 + number) for number, name in enumerate(names)]
    directories = [("x/s1", 2, 4), ("y/s1", 2, 5), ("s2", 4, 13), (".", 6, 27)]
    assert genomes_of(msfs, "text.msx", "--by", "directory") == directories


def test_one_file_is_grouped_by_pansn_if_all_its_names_allow(msfs):
    records = {"HG1#1#chr1": dna(1, 50), "HG1#2#chr1": dna(2, 60), "HG1#1#chr2#x": dna(3, 70)}
    msfs("build", "-o", "all.msx", write_fasta("all.fa", records))
    msfs("build", "-o", "some.msx", write_fasta("some.fa", {**records, "HG2##chr1": dna(1, 40)}))
    assert genomes_of(msfs, "all.msx") == [("HG1#1", 2, 120), ("HG1#2", 1, 60)]
    assert genomes_of(msfs, "all.msx", "--by", "file") == [("all", 3, 180)]
    assert [row[0] for row in genomes_of(msfs, "some.msx")] == [*records, "HG2##chr1"]
    found = msfs("query", "--view", "genomes/coverage.tsv", "--by", "pansn", "some.msx", input=dna(1, 50) + dna(3, 70))
    assert rows(found)[1:] == [(1, 120, "HG1#1", 120, 70), (1, 120, "HG2##chr1", 40, 40)]


def test_a_file_that_spans_shards_is_one_genome(msfs):
    msfs("build", "-o", "text.msx/1.msx", write_fasta("o.fa", {"o": "ACGT"}), write_fasta("a.fa", {"a1": dna(1, 50)}))
    msfs("build", "-o", "text.msx/2.msx", write_fasta("a.fa", {"a2": dna(1, 80)[30:]}))
    assert genomes_of(msfs, "text.msx") == [("o", 1, 4), ("a", 2, 100)]
    assert rows(msfs("query", "--view", VIEWS[2], "text.msx", input=dna(1, 80)))[1:] == [(1, 80, "a", 80, 50)]


@pytest.mark.parametrize("alphabet, least, default", [("dna", 19, 31), ("protein", 10, 10), ("bytes", 20, 20)])
def test_the_default_lengths(msfs, alphabet, least, default):
    msfs("build", "--alphabet", alphabet, "-o", "text.msx", write_fasta("text.fa", {"r": dna(1, 100)}))
    assert json.loads(msfs("info", "--json", "text.msx"))["occurrences"] == least
    query = f"{dna(1, 100)[:default - 1]}\n{dna(1, 100)[:default]}\n"
    found = msfs("query", "--view", VIEWS[0], "text.msx", input=query)
    assert rows(found) == [(2, 0, default, 1)]


def test_what_an_index_cannot_give_is_refused_with_the_command_that_mends_it(msfs):
    write_fasta("a.fa", {"a": dna(1, 100)})
    msfs("build", "--both-strands", "-o", "mixed.msx/1.msx", "a.fa")
    msfs("build", "--both-strands", "-o", "mixed.msx/2.msx", "--occurrences", 40, "a.fa")
    found = msfs("query", "--view", VIEWS[0], "mixed.msx", input=f"{dna(1, 100)[:39]}\n{dna(1, 100)[:40]}\n")
    assert rows(found) == [(2, 0, 40, 2)]
    message = msfs.fails("query", "--view", VIEWS[0], "--min-length", 39, "mixed.msx")
    assert "40 or more" in message and "'msfs build --occurrences 39 --both-strands'" in message
    msfs("build", "--both-strands", "-o", "mixed.msx/3.msx", "--occurrences", "none", "a.fa")
    msfs("build", "-o", "grid.msx", "--engine", "grid", "a.fa")
    for index in ["mixed.msx", "grid.msx", next((ROOT / "tests/golden/1").glob("*.msx"))]:
        assert json.loads(msfs("info", "--json", index))["occurrences"] == 0
        assert "msfs build --occurrences" in msfs.fails("query", "--view", VIEWS[2], index)
    assert "suffixient" in msfs.fails("build", "--engine", "grid", "--occurrences", 20, "a.fa", status=2)
    assert "--occurrences" in msfs.fails("build", "--occurrences", 0, "a.fa", status=2)
    assert "--by" in msfs.fails("query", "--view", VIEWS[0], "--by", "file", "grid.msx", status=2)


def test_any_engine_leads_to_the_same_rows(msfs):
    records = {f"r{number}": dna(number, 30) + dna(9, 100 - number) for number in range(5)}
    msfs("build", "--both-strands", "--engine", "suffixient,grid", "-o", "text.msx", write_fasta("text.fa", records))
    patterns = {"p": reverse_complement(records["r2"]) + records["r3"]}
    oracle = Oracle({name: {name: letters} for name, letters in records.items()}, True, 25)
    check(msfs, "text.msx", oracle, patterns, write_fasta("query.fa", patterns), "--engine", "grid")


def test_damage_stops_only_the_views_that_load_the_sections(msfs, repeats):
    data = bytearray(Path(shutil.copy(repeats, "text.msx")).read_bytes())
    entry = data.index(b"occurrences.to\0")
    data[int.from_bytes(data[entry + 32 : entry + 40], "little") + 64] ^= 1
    Path("text.msx").write_bytes(data)
    assert msfs("query", "--view", "mems.bed", "text.msx", input=dna(9, 100)).startswith("1\t0\t100\t")
    assert "text.msx: section occurrences.to is damaged" in msfs.fails("query", "--view", VIEWS[0], "text.msx")


def plot(msfs, genomes, pattern):
    """The size, the texts from top to bottom, and the (x, row, width) of what is drawn as wholly lacking."""
    msfs("build", "-o", "text.msx", write_fasta("text.fa", genomes))
    svg = msfs("query", "--view", "genomes/plot.svg", "text.msx", input=f"><i>\x01\n{pattern}\n")
    root = ElementTree.fromstring(svg)
    texts = [text.text for text in sorted(root.iter(f"{SVG}text"), key=lambda text: float(text.get("y")))]
    strokes = root.find(f".//{SVG}svg").findall(f"{SVG}path")[-1].get("d").split("M")[2:]
    return len(svg), texts, [tuple(map(int, stroke.replace("h", " ").split())) for stroke in strokes]


def test_the_plot_puts_the_genomes_that_lack_an_island_together(msfs):
    left, island, right = dna(1, 400), "G" + dna(2, 198) + "G", dna(3, 400)
    whole, lacking = left + island + right, left + "N" + right
    _, texts, lacks = plot(msfs, {"<b>&'\"": lacking, "é]]>": whole, "c": lacking, "d": whole}, whole)
    assert [text for text in texts if text in ["<b>&'\"", "é]]>", "c", "d"]] == ["é]]>", "d", "<b>&'\"", "c"]
    assert lacks == [(400, 2, 200), (400, 3, 200)]
    assert texts.count("80.0%") == 2 and "<i>\ufffd" in texts


def test_the_plot_of_thousands_of_genomes_stays_small(msfs):
    pattern = dna(1, 4000)
    size, texts, _ = plot(msfs, {f"g{number}": pattern[number : number + 500] for number in range(2500)}, pattern)
    assert size < 300_000 and "Coverage by 2,500 genomes" in texts
    assert sorted(text for text in texts if text[0] == "g" and text != "genomes") == sorted(
        f"g{number}" for number in range(0, 2500, 3)
    )
