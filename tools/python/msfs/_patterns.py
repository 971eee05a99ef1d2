"""Searching patterns in memory: on the caller's thread if that is quick, and otherwise as a task."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, SupportsBytes, TypeVar, Union

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._options import positive
from ._task import Task

Pattern = Union[str, bytes, bytearray, memoryview, SupportsBytes]
Patterns = Union[Pattern, Iterable[Pattern]]
Batch = tuple[Union[str, bytes], ...]
Table = NDArray[np.void]
Result = TypeVar("Result")

# Below this, starting a thread would show in the time, and Ctrl-C can wait.
FEW_LETTERS = 1 << 16
# A letter in a satellite may have a million occurrences.
FEW_LETTERS_FOR_OCCURRENCES = 1 << 10
PARTS_PER_THREAD = 4


def is_pattern(value: object) -> bool:
    """Biopython's Seq is one, by its __bytes__. A path has that too, and is not."""
    return isinstance(value, (str, bytes, bytearray, memoryview)) or (
        hasattr(value, "__bytes__") and not isinstance(value, os.PathLike)
    )


def _frozen(pattern: Any) -> str | bytes:
    if not is_pattern(pattern):
        raise TypeError(f"a pattern is a str or bytes, not {type(pattern).__name__}")
    return pattern if isinstance(pattern, (str, bytes)) else bytes(pattern)


def batch_of(patterns: Any) -> Batch:
    if is_pattern(patterns):
        return (_frozen(patterns),)
    # These can be iterated, but give names or lines.
    if isinstance(patterns, (Mapping, os.PathLike)) or hasattr(patterns, "readline"):
        raise TypeError(f"expected a pattern or a list of them, not {type(patterns).__name__}; query() takes files")
    batch = tuple(patterns)
    return batch if set(map(type, batch)) <= {str, bytes} else tuple(map(_frozen, batch))


def _starts_of_parts(batch: Batch, parts: int, group: int) -> list[int]:
    """Where to cut the batch into parts of about equal length."""
    ends = np.cumsum([len(pattern) for pattern in batch])
    cuts = np.searchsorted(ends, np.linspace(0, ends[-1], parts, endpoint=False))
    return sorted(set((cuts // group * group).tolist()))


def search(
    call: Callable[[_native.Search], Result],
    handle: _native.Handle,
    batch: Batch,
    dtype: np.dtype[Any],
    threads: int,
    few_letters: int = FEW_LETTERS,
    group: int = 1,
) -> list[tuple[int, Result]]:
    """For each part of the batch, the number of its first pattern and its result. A part holds whole groups."""
    positive("threads", threads, 1024)
    allocate = functools.partial(np.empty, dtype=dtype)
    if sum(map(len, batch)) <= few_letters:
        return [(0, call((handle, batch, None, allocate)))]

    def search_part(part: Batch, control: _native.Control) -> Result:
        return call((handle, part, control, allocate))

    starts = _starts_of_parts(batch, PARTS_PER_THREAD * threads, group) if threads > 1 else [0]
    calls = [functools.partial(search_part, batch[start:end]) for start, end in zip(starts, starts[1:] + [len(batch)])]
    return list(zip(starts, Task(calls, threads).results()))


def joined(parts: list[tuple[int, Table]]) -> Table:
    """One table, with its patterns numbered within the whole batch."""
    for first, table in parts[1:]:
        table["pattern"] += first
    return parts[0][1] if len(parts) == 1 else np.concatenate([table for _, table in parts])
