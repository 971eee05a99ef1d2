"""Real mounts for tests, and the data that they share."""

import bz2
import errno
import functools
import os
import random
import signal
import subprocess
import threading
import time
from contextlib import contextmanager
from pathlib import Path

from support import naive_ms

MALFORMED = b"@read\nACGT\n+\nII\n@next\nAC\n+\nII\n"
VIEWS = "ms ms.u32 positions mems.bed mems.paf gaps.bed summary.tsv ms.bedgraph plot.svg".split()


def random_dna(seed, length):
    return "".join(random.Random(seed).choices("ACGT", k=length))


# The index `dna`, which has both strands.
RECORDS = {"chr1": random_dna(1, 1500), "<b>&\"'": random_dna(2, 700) + "NNN" + random_dna(1, 300)}


def expected(query):
    """The ms view of bare patterns on `dna`."""
    rows = (naive_ms(RECORDS.values(), pattern, both_strands=True) for pattern in query.split())
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def reads(seed, count, length=100):
    """FASTA of random reads, which hardly compresses, and nor do its results."""
    dna = random_dna(seed, count * length)
    return "".join(f">r{i}\n{dna[i * length:(i + 1) * length]}\n" for i in range(count))


@functools.cache
def endless(streams):
    """A small file that unpacks to 16 MB for each stream. With a hundred or more, no test sees its search end."""
    return bz2.compress((b"N" * 255 + b"\n") * 65536) if streams == 1 else endless(1) * streams


def errno_of(function, *arguments):
    """The name of the error that a call fails with, or None."""
    try:
        function(*arguments)
    except OSError as error:
        return errno.errorcode[error.errno]
    return None


def eventually(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never came true"
        time.sleep(0.01)


def is_mounted(path):
    """It does not touch the mount, which may be stale."""
    escaped = str(path).replace(" ", "\\040")
    return any(line.split()[1] == escaped for line in Path("/proc/self/mounts").read_text().splitlines())


def shell(script, *words, program="bash", **options):
    """The output of a script that must succeed, and print no error."""
    command = [*program.split(), "-ec", script, "sh", *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=200, **options)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout[-2000:] + done.stderr
    return done.stdout


class Mount:
    """A daemon in the foreground. `mount / "dna"` is a path in it."""

    def __init__(self, msfs, source, path, options):
        self.msfs, self.path = msfs, path
        path.mkdir(exist_ok=True)
        self.daemon = subprocess.Popen([msfs, "mount", "-f", "-o", ",".join(["defaults", *options]), source, path])
        # Killing a daemon that hangs frees every process that waits for it, this one included.
        self.watchdog = threading.Timer(240, self.daemon.kill)
        self.watchdog.start()
        eventually(lambda: self.daemon.poll() is not None or (is_mounted(path) and not errno_of(os.statvfs, path)))

    def __truediv__(self, name):
        return self.path / name

    def kill(self):
        self.daemon.kill()
        self.daemon.wait()

    def is_idle(self):
        """Whether the daemon uses no processor time for a while."""

        def ticks():
            return Path(f"/proc/{self.daemon.pid}/stat").read_text().rpartition(")")[2].split()[11:13]

        before = ticks()
        time.sleep(0.15)
        return ticks() == before

    def stop(self):
        """A sanitizer's finding shows in the exit status."""
        killed = self.daemon.returncode == -signal.SIGKILL
        self.daemon.terminate()
        status = self.daemon.wait()
        self.watchdog.cancel()
        if status != 0:
            self.msfs.run("unmount", self.path)
        assert killed or status == 0


@contextmanager
def waiting(*command):
    """A process that is under way, and blocked on a mount."""
    # A test run in the background inherits an ignored SIGINT.
    words = ["env", "--default-signal=INT", *map(str, command)]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            time.sleep(0.2)
            assert process.poll() is None
            yield process
        finally:
            process.kill()
