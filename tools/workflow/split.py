"""Cuts a file of reads into chunks whose results, joined, are the whole file's.

msfs takes far messier input than this does. Wherever a cut is not plainly safe, the file is left whole, and it is msfs
that reads it, or says what is wrong with it.
"""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from typing import IO

DECOMPRESSORS = {
    rb"\x1f\x8b": ["gzip", "-dc"],
    # A zstd file may start with a skippable frame, as pzstd's do.
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": ["zstd", "-dc", "--long=31"],
    rb"\xfd7zXZ\x00": ["xz", "-dc"],
    rb"BZh": ["bzip2", "-dc"],
}
BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
SAMPLE_SIZE = 4 << 20
BLOCK_SIZE = 1 << 20
# A header without a name is numbered, which a chunk would do wrongly. Only FASTQ has a line that starts with "+".
ODD_FASTA = re.compile(rb"\n\+|>[^!-~]|\r[^\n]")
NAMELESS_FASTQ = re.compile(rb"^(?!@[!-~])", re.MULTILINE)


class Irregular(Exception):
    """The file is not one that can safely be cut."""


def fasta_pieces(stream: IO[bytes], block_size: int) -> Iterator[tuple[bytes, bool]]:
    """The stream in pieces, each with whether it starts a record. A piece is whole lines."""
    while block := stream.read(block_size) + stream.readline():
        if ODD_FASTA.search(b"\n" + block):
            raise Irregular
        cut = block.rfind(b"\n>") + 1
        if cut:
            yield block[:cut], block.startswith(b">")
        yield block[cut:], block.startswith(b">", cut)


def fastq_pieces(stream: IO[bytes], block_size: int) -> Iterator[tuple[bytes, bool]]:
    """The same for records of four lines. A quality may start with "@", so only counting lines finds the headers."""
    while block := stream.read(block_size) + stream.readline():
        block += b"".join(stream.readline() for _ in range(-block.count(b"\n") % 4))
        lines = block.removesuffix(b"\n").split(b"\n")
        while lines and not lines[-1].strip() and (len(lines) % 4 or not lines[-4].strip()):
            lines.pop()
        if (
            list(map(len, map(bytes.strip, lines[1::4]))) != list(map(len, map(bytes.strip, lines[3::4])))
            or len(lines) % 4
            or {line[:1] for line in lines[2::4]} - {b"+"}
            or (lines and NAMELESS_FASTQ.search(b"\n".join(lines[::4])))
        ):
            raise Irregular
        yield block, True


def write_chunks(pieces: Iterator[tuple[bytes, bool]], chunks: Sequence[str], chunk_size: int) -> None:
    written = 0
    piece, starts_record = next(pieces, (b"", True))
    for number, chunk in enumerate(chunks, 1):
        with open(chunk, "wb") as out:
            while piece and not (starts_record and number < len(chunks) and written >= number * chunk_size):
                written += out.write(piece)
                piece, starts_record = next(pieces, (b"", True))


def lacks_bgzf_end(path: str, sample: bytes) -> bool:
    """gzip cannot tell a BGZF file that was cut between two blocks from a whole one."""
    if sample[:4] != BGZF_END[:4] or sample[12:14] != b"BC":
        return False
    with open(path, "rb") as file:
        file.seek(max(0, os.path.getsize(path) - len(BGZF_END)))
        return file.read() != BGZF_END


def leave_whole(path: str, cause: str) -> bool:
    print(f"one job searches all of {path}, because {cause}", file=sys.stderr)
    return False


def split_reads(path: str, chunks: Sequence[str]) -> bool:
    """Write all the chunks, the same on every run, or say why not and return False. Some may be empty."""
    with open(path, "rb") as file:
        sample = file.read(SAMPLE_SIZE)
    command = next((command for magic, command in DECOMPRESSORS.items() if re.match(magic, sample)), ["cat"])
    if not shutil.which(command[0]):
        return leave_whole(path, f"{command[0]} is not installed")
    if lacks_bgzf_end(path, sample):
        return leave_whole(path, "it lacks the block that ends a BGZF file")
    # The sample ends early, which the decompressor complains of, but its output tells the format and the likely size.
    start = subprocess.run(command, input=sample, capture_output=True).stdout
    read_pieces = {b">": fasta_pieces, b"@": fastq_pieces}.get(start[:1])
    if not read_pieces:
        return leave_whole(path, "it does not start as FASTA or FASTQ does")
    chunk_size = os.path.getsize(path) * len(start) // len(sample) // len(chunks) + 1
    with open(path, "rb") as file, subprocess.Popen(command, stdin=file, stdout=subprocess.PIPE) as process:
        assert process.stdout
        try:
            write_chunks(read_pieces(process.stdout, min(BLOCK_SIZE, chunk_size // 8 + 1)), chunks, chunk_size)
        except Irregular:
            return leave_whole(path, "not all of it is named records of FASTA or of four-line FASTQ")
    return process.returncode == 0 or leave_whole(path, f"{command[0]} could not read it to its end")
