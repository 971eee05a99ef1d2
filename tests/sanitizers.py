"""Collects sanitizers' reports in files.

A daemon in the background has no standard error and no one sees its exit status, and many a test expects msfs to fail.
So a report would otherwise go unnoticed.
"""

import os
import shutil
import tempfile
import time
from pathlib import Path

OPTIONS = {
    "ASAN_OPTIONS": "detect_leaks=1:detect_stack_use_after_return=1",
    "UBSAN_OPTIONS": "print_stacktrace=1",
    "TSAN_OPTIONS": "halt_on_error=1:second_deadlock_stack=1",
}


def is_sanitized(binary):
    return b"__sanitizer_set_report_path" in Path(binary).read_bytes()


class Reports:
    def __init__(self):
        # Some tests run msfs as other users.
        self.folder = Path(tempfile.mkdtemp(prefix="msfs-reports-"))
        self.folder.chmod(0o1777)

    def environment(self):
        """The caller's own options come after the defaults, and so win."""
        common = f"allocator_may_return_null=1:exitcode=86:log_path={self.folder}/report"
        return {name: f"{options}:{os.environ.get(name, '')}:{common}" for name, options in OPTIONS.items()}

    def take(self):
        """The text of the reports since the last call."""
        text = ""
        for path in sorted(self.folder.iterdir()):
            text += path.read_text(errors="replace")
            # A process that is still writing may have said nothing yet.
            text = text or f"{path.name} was begun"
            path.unlink()
        return text

    def running(self):
        """The ids of the msfs processes that would report here."""
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            try:
                if (process / "comm").read_text() == "msfs\n":
                    found += [int(process.name)] * (bytes(self.folder) in (process / "environ").read_bytes())
            except OSError:
                pass
        return found

    def close(self, seconds=60):
        """The last reports. A daemon looks for leaks as it exits, which is a little after it is unmounted."""
        deadline = time.monotonic() + seconds
        while (running := self.running()) and time.monotonic() < deadline:
            time.sleep(0.05)
        text = self.take() + (f"msfs is still running, as process {running}" if running else "")
        shutil.rmtree(self.folder)
        return text
