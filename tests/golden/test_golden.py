"""Indexes that earlier versions wrote still open, verify and give the right answers. `generate` made them."""

import ctypes
import json
import os
import random
import re
import struct
from pathlib import Path

import pytest

from support import naive_mems, naive_ms, reverse_complement

HERE = Path(__file__).parent
ENGINES = ["suffixient", "ball", "skyline", "grid"]
DNA_NAMES = ["chr1", "empty", "chr2", "4", "two#chr1", "two#chr1.2"]
# The alphabet, whether both strands are indexed, the inputs and the records' names.
INDEXES = {
    "1/dna.msx": ("dna", False, ["one.fa", "two.fa"], DNA_NAMES),
    "1/sharded.msx": ("dna", True, ["one.fa", "two.fa"], DNA_NAMES),
    "2/dna.msx": ("dna", False, ["one.fa", "two.fa"], DNA_NAMES),
    "2/sharded.msx": ("dna", True, ["one.fa", "two.fa"], DNA_NAMES),
    "1/protein.msx": ("protein", False, ["protein.fa"], ["p1", "p2"]),
    "1/bytes.msx": ("bytes", False, ["notes.txt"], ["notes.txt"]),
}


def records_of(index):
    """By name, with a character for each byte."""
    alphabet, _, inputs, names = INDEXES[index]
    texts = [(HERE / "inputs" / name).read_text("latin-1") for name in inputs]
    if alphabet != "bytes":
        texts = ["".join(record.splitlines()[1:]).upper() for record in "".join(texts).split(">")[1:]]
    return dict(zip(names, texts, strict=True))


def patterns_for(index):
    generator = random.Random(1)
    text = "".join(records_of(index).values()).replace("\n", "").replace("*", "")
    if INDEXES[index][1]:
        text += reverse_complement(text)
    starts = [generator.randrange(len(text) - 40) for _ in range(60)]
    return ["".join(text[at : at + 3 + at % 37] for at in starts[first : first + 1 + first % 3]) for first in range(58)]


@pytest.mark.parametrize("index", INDEXES)
def test_it_verifies_and_holds_its_text(msfs, index):
    alphabet, both_strands, inputs, _ = INDEXES[index]
    records = records_of(index)
    msfs("verify", HERE / index)
    info = json.loads(msfs("info", "--json", HERE / index))
    expected = {"alphabet": alphabet, "strands": 1 + both_strands, "engines": ENGINES, "inputs": inputs}
    expected |= {"format": int(Path(index).parent.name), "length": len("".join(records.values()))}
    assert {key: info[key] for key in expected} == expected
    for name, letters in records.items():
        printed = msfs("extract", HERE / index, name, encoding="latin-1")
        assert (printed if alphabet == "bytes" else "".join(printed.splitlines()[1:])) == letters


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("index", INDEXES)
def test_it_answers_as_the_oracle_does(msfs, index, engine):
    alphabet, both_strands, _, _ = INDEXES[index]
    records, patterns = records_of(index), patterns_for(index)

    def query(view):
        arguments = ["query", "--engine", engine, "--view", view, HERE / index]
        return msfs(*arguments, input="\n".join(patterns), encoding="latin-1").splitlines()

    texts = list(records.values())
    assert query("ms") == [" ".join(map(str, naive_ms(texts, pattern, alphabet, both_strands))) for pattern in patterns]
    rows = [row.split("\t") for row in query("mems.paf")]
    assert [(int(row[0]), int(row[2]), int(row[3])) for row in rows] == [
        (number, *mem)
        for number, pattern in enumerate(patterns, 1)
        for mem in naive_mems(texts, pattern, alphabet, both_strands)
    ]
    for number, _, start, end, strand, name, _, first, last, *_ in rows:
        held = records[name][int(first) : int(last)]
        assert patterns[int(number) - 1][int(start) : int(end)] == (held if strand == "+" else reverse_complement(held))


# A second reader, which knows only what docs/format.md says.


def xxh3(data, seed):
    function = ctypes.CDLL("libxxhash.so.0").XXH3_64bits_withSeed
    function.restype = ctypes.c_uint64
    return function(data, ctypes.c_size_t(len(data)), ctypes.c_uint64(seed))


def unzstd(data, size):
    out = ctypes.create_string_buffer(size)
    function = ctypes.CDLL("libzstd.so.1").ZSTD_decompress
    assert function(out, ctypes.c_size_t(size), data, ctypes.c_size_t(len(data))) == size
    return out.raw


def read_sections(data):
    magic, checksum, version, count, file_size = struct.unpack_from("<8sQIIQ", data)
    end = 32 + 72 * count
    assert (magic, checksum, file_size) == (b"\x89MSX\r\n\x1a\n", xxh3(data[16:end], 0), len(data))
    sections = {}
    for name, offset, stored_size, size, checksum, encoding, flags in struct.iter_unpack("<32sQQQQII", data[32:end]):
        assert data[end:offset] == bytes(-end % 128) and flags == encoding
        end = offset + stored_size
        stored = data[offset:end]
        blocks = [stored[at : at + 262_144] for at in range(0, stored_size, 262_144)]
        assert sum(xxh3(block, number) for number, block in enumerate(blocks)) % 2**64 == checksum
        sections[name.rstrip(b"\0").decode()] = unzstd(stored, size) if encoding else stored
    assert end == len(data) and version == 1 + ("compact.table" in sections)
    return sections


def number(section):
    byte = next(section)
    return byte if byte < 128 else byte - 128 + (number(section) << 7)


def string(section):
    return bytes(iter(section.__next__, 0)).decode()


def read_outlines(record_section, run_section, count):
    """Each record with a dot for each letter that is in a segment."""
    for _ in range(count):
        length, outline = number(record_section), ""
        for _ in range(number(record_section)):
            outline += "." * number(run_section) + number(run_section) * chr(number(run_section))
        yield outline.ljust(length, ".")


def test_the_specification_is_enough_to_read_an_index():
    sections = {name: iter(data) for name, data in read_sections((HERE / "1/dna.msx").read_bytes()).items()}
    records = list(records_of("1/dna.msx").values())
    alphabet, strands, length, count, runs, text_length, *_, engines = [number(sections["meta"]) for _ in range(11)]
    assert (alphabet, strands, length, count, runs) == (0, 1, len("".join(records)), 6, 5)
    assert [string(sections["meta"]) for _ in range(engines)] == ENGINES
    inputs = [(string(sections["inputs"]), string(sections["inputs"]), number(sections["inputs"])) for _ in range(2)]
    assert inputs == [("one.fa", "one", 4), ("two.fa", "two", 2)]
    headers = [string(sections["headers"]) for _ in range(2 * count)]
    assert headers[::2] == ["chr1", "empty", "chr2", "4", "chr1", "chr1"] and headers[1] == "random bases"
    outlines = list(read_outlines(sections["records"], sections["runs"], count))
    assert outlines == [record.translate(str.maketrans("ACGT", "....")) for record in records]
    segments = " ".join(outlines).translate(str.maketrans("NRY", "   ")).split()
    assert text_length == sum(len(segment) + 1 for segment in segments)


def packed_items(section):
    count, width = struct.unpack_from("<QQ", section)
    bits = int.from_bytes(section[64:], "little")
    return [bits >> i * width & (1 << width) - 1 for i in range(count)]


def test_the_specification_is_enough_to_write_the_compact_layout():
    sections = read_sections((HERE / "2/dna.msx").read_bytes())
    length, count = struct.unpack("<QQ", sections["sbwt.shape"])
    text = "".join(f"{run}$" for record in records_of("2/dna.msx").values() for run in re.findall("[ACGT]+", record))

    def node_of(prefix):
        """Backwards. The start is "#", which sorts before the break."""
        return re.match(rf"[ACGT]{{{length}}}|[ACGT]*[#$]", ("#" + text[:prefix])[::-1])[0]

    nodes = sorted({node_of(prefix) for prefix in range(len(text))})
    followers = {(node_of(prefix), text[prefix]) for prefix in range(len(text))}
    shared = [len(os.path.commonprefix(pair)) for pair in zip(["", *nodes], nodes)]
    codes = [max(0, common - (length - 16)) for common in shared]
    assert len(nodes) == count and 15 in codes
    planes, taken = [0] * 8, set()
    for at, (node, code) in enumerate(zip(nodes, codes)):
        taken = taken if code == 15 else set()
        for c, base in enumerate("ACGT"):
            planes[c] |= ((node, base) in followers and base not in taken) << at
            planes[4 + c] |= (code >> c & 1) << at
        taken |= {base for base in "ACGT" if (node, base) in followers}
    words = []
    for first in range(0, count + 1, 56):
        before = [bin(plane % (1 << first)).count("1") for plane in planes[:4]]
        tops = [n & 255 for n in before] + [n >> 8 for n in before]
        words += [plane >> first & (1 << 56) - 1 | top << 56 for plane, top in zip(planes, tops)]
    assert sections["sbwt.lines"] == struct.pack(f"<{len(words)}Q", *words)

    leading_on = planes[0] | planes[1] | planes[2] | planes[3]
    sampled = [
        node
        for at, node in enumerate(nodes)
        if at % 56 in (17, 36, 55) or not leading_on >> at & 1 or 15 in codes[at : at + 2]
    ]
    assert [node_of(prefix) for prefix in packed_items(sections["sbwt.samples"])][: len(sampled)] == sampled

    table, keys = packed_items(sections["compact.table"]), packed_items(sections["compact.keys"])
    assert keys
    for at, (sample, key) in enumerate(zip(packed_items(sections["compact.samples"]), keys, strict=True)):
        x = sum("ACGT".index(base) << 2 * i for i, base in enumerate(text[sample - length : sample + 1]))
        h = x * 0x9E3779B97F4A7C15 % 2**64
        bucket, expected = divmod((h ^ h >> 32) * 0xD6E8FEB86659FD93 % 2**64 * (len(table) - 1) >> 56, 256)
        assert key == expected and table[bucket] <= at < table[bucket + 1]


def test_a_section_of_many_blocks_has_the_specified_checksum(msfs, tmp_path):
    (tmp_path / "a.fa").write_text(">a " + random.Random(1).randbytes(300_000).hex() + "\nACGT\n")
    msfs("build", "a.fa", cwd=tmp_path)
    assert len(read_sections((tmp_path / "a.msx").read_bytes())["headers"]) == 600_003
