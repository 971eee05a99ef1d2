"""A view as a file to read. A thread writes it into a socket, and so runs only a little ahead of the reader."""

from __future__ import annotations

import io
import os
import socket
from collections.abc import Callable
from typing import Any

from . import _native
from ._task import Progress, Task

BUFFER_SIZE = 1 << 18


class ViewStream(io.RawIOBase):
    """Unlike a pipe, a socket can be shut down while a forked process still holds a copy of it."""

    def __init__(self, write: Callable[[int, _native.Control], None], progress: Progress | None) -> None:
        self._process = None
        self._socket, theirs = socket.socketpair()
        self._socket.setblocking(True)
        theirs.setblocking(True)

        def write_and_end(control: _native.Control) -> None:
            with theirs:
                try:
                    write(theirs.fileno(), control)
                finally:
                    theirs.shutdown(socket.SHUT_WR)

        self._task = Task([write_and_end], progress=progress)
        self._process = os.getpid()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if self.closed:
            raise ValueError("the stream is closed")
        self._task.pass_on_news()
        size = self._socket.recv_into(buffer)
        if size == 0 and len(buffer) > 0:
            self._task.results()
        return size

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self.read(BUFFER_SIZE) or b"", b""))

    def close(self) -> None:
        if not self.closed and self._process is not None:
            if self._process == os.getpid():
                self._task.cancel()
                self._socket.shutdown(socket.SHUT_RDWR)
            self._socket.close()
        super().close()
