"""What the pytest files share: a way to run the binary, and a naive oracle."""

import os
import random
import re
import struct
import subprocess
import zlib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

COMMANDS = ["build", "query", "filter", "mount", "unmount", "info", "verify", "extract"]
MATCHING = {"dna": "ACGT", "protein": "ACDEFGHIKLMNPQRSTVWYUO"}


def binary_under_test():
    return Path(os.environ.get("MSFS", ROOT / "build/tools/msfs/msfs")).resolve()


class Msfs(str):
    """The binary's path, which can also run it. Arguments may be paths or numbers; keywords go to subprocess.run."""

    def run(self, *arguments, **options):
        """The finished process, whatever its status. Streams are text unless text=False or the input is bytes."""
        defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 300}
        defaults["text"] = not isinstance(options.get("input"), bytes)
        if "input" not in options:
            defaults["stdin"] = subprocess.DEVNULL
        return subprocess.run([self, *map(str, arguments)], **{**defaults, **options})

    def __call__(self, *arguments, **options):
        """The standard output of a run that must succeed."""
        done = self.run(*arguments, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def fails(self, *arguments, status=1, **options):
        """The one line of error from a run that must end with this status."""
        done = self.run(*arguments, **options)
        message = done.stderr if isinstance(done.stderr, str) else done.stderr.decode(errors="replace")
        assert done.returncode == status, message
        assert message.startswith("msfs: ") and message.count("\n") == 1, message
        return message.rstrip("\n")


def random_letters(seed, alphabet, count):
    return random.Random(seed).randbytes(count).translate((alphabet * 256)[:256])


def related_genomes(count, length, spacing):
    """Copies of one genome, each with substitutions of its own."""
    generator = random.Random(1)
    genome = random_letters(0, b"ACGT", length)
    for _ in range(count):
        copy = bytearray(genome)
        for place in generator.sample(range(length), length // spacing):
            copy[place] = generator.choice(b"ACGT")
        yield copy


def reverse_complement(dna):
    return dna.translate(str.maketrans("ACGTUacgtu", "TGCAAtgcaa"))[::-1]


def _normalise(sequence, alphabet, other):
    """Fold case, and put `other` for each symbol that matches nothing."""
    if alphabet == "bytes":
        return sequence
    folded = sequence.upper().replace("U", "T") if alphabet == "dna" else sequence.upper()
    return "".join(symbol if symbol in MATCHING[alphabet] else other for symbol in folded)


def naive_ms(records, pattern, alphabet="dna", both_strands=False):
    """Matching statistics by substring search. The records and the pattern are str, or for "bytes" may all be bytes."""
    texts = [_normalise(record, alphabet, "#") for record in records]
    if both_strands:
        texts += [reverse_complement(text) for text in texts]
    pattern = _normalise(pattern, alphabet, "?")
    lengths, end = [], 0
    for start in range(len(pattern)):
        end = max(end, start)
        while end < len(pattern) and any(pattern[start : end + 1] in text for text in texts):
            end += 1
        lengths.append(end - start)
    return lengths


def naive_mems(records, pattern, alphabet="dna", both_strands=False, min_length=1):
    """The MEMs as (start, end) in the pattern, 0-based and half-open."""
    ms = naive_ms(records, pattern, alphabet, both_strands)
    return [(i, i + length) for i, length in enumerate(ms) if length >= min_length and (i == 0 or ms[i - 1] <= length)]


def run_script(script, directory, environment):
    """The finished bash, which stops at the first command that fails."""
    words = ["bash", "-euc", script]
    return subprocess.run(words, cwd=directory, env=environment, input="", capture_output=True, text=True, timeout=1800)


def mounts_below(directory):
    """The mount points at or below a directory, as the kernel lists them."""
    escaped = (line.split()[1] for line in Path("/proc/self/mounts").read_bytes().splitlines())
    points = (Path(os.fsdecode(re.sub(rb"\\(\d{3})", lambda m: bytes([int(m[1], 8)]), point))) for point in escaped)
    return [point for point in points if point.is_relative_to(directory)]


def unmount_below(directory):
    """Clean up after a test that may have stopped halfway."""
    for point in mounts_below(directory):
        subprocess.run(["fusermount3", "-uz", point], check=True)


def bgzf(*blocks):
    """A BGZF block for each string of bytes. A whole file ends with an empty one."""
    packed = b""
    for block in blocks:
        body = zlib.compress(block)[2:-4] + struct.pack("<II", zlib.crc32(block), len(block))
        packed += b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0" + struct.pack("<H", len(body) + 17) + body
    return packed
