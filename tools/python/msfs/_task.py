"""Long calls run on threads of their own, so that the caller's can take Ctrl-C, and pass on warnings and progress."""

from __future__ import annotations

import collections
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from . import _native

Result = TypeVar("Result")
Progress = Callable[[str, int, int], object]

NEWS_SECONDS = 0.1
# A cancelled build may be in a step that cannot stop. It then ends by itself later, and writes nothing.
CANCEL_SECONDS = 1.0


def _callers_level() -> int:
    """The `stacklevel` at which a warning of this function's caller names the user's line."""
    frame, level = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    return level


class Task(Generic[Result]):
    """Calls that share a control, under way on up to `threads` threads."""

    def __init__(
        self, calls: Sequence[Callable[[_native.Control], Result]], threads: int = 1, progress: Progress | None = None
    ) -> None:
        self._control = _native.new_control()
        self._progress = progress
        self._waiting = collections.deque(enumerate(calls))
        self._results: dict[int, Result] = {}
        self._errors: list[BaseException] = []
        self._ended = [threading.Event() for _ in range(min(threads, len(calls)))]
        try:
            for ended in self._ended:
                threading.Thread(target=self._work, args=[ended], name="msfs", daemon=True).start()
        except BaseException:
            self.cancel()
            raise

    def _work(self, ended: threading.Event) -> None:
        while not self._errors:
            try:
                number, call = self._waiting.popleft()
            except IndexError:
                break
            try:
                self._results[number] = call(self._control)
            except BaseException as error:
                self._errors.append(error)
                self.cancel()
        ended.set()

    def cancel(self) -> None:
        _native.cancel(self._control)

    def pass_on_news(self) -> None:
        messages, phase, done, total = _native.take_news(self._control)
        for message in messages:
            warnings.warn(message, stacklevel=_callers_level())
        if phase and self._progress:
            self._progress(phase, done, total)

    def results(self) -> list[Result]:
        """Wait for all the calls. An exception meanwhile, such as KeyboardInterrupt, cancels them."""
        try:
            for ended in self._ended:
                while not ended.wait(NEWS_SECONDS):
                    self.pass_on_news()
            self.pass_on_news()
        except BaseException:
            self.cancel()
            all(ended.wait(CANCEL_SECONDS) for ended in self._ended)
            raise
        if self._errors:
            raise self._errors[0]
        return [self._results[number] for number in range(len(self._results))]


def run(call: Callable[[_native.Control], Result], progress: Progress | None = None) -> Result:
    return Task([call], progress=progress).results()[0]
