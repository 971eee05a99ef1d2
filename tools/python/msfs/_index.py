"""An open index, and its records."""

from __future__ import annotations

import functools
import io
import itertools
import json
import operator
import os
import uuid
import weakref
from collections.abc import Callable, Iterable, Iterator
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._options import Option, Path, encode_path, encode_paths, positive, positive_or_zero, words
from ._patterns import FEW_LETTERS_FOR_OCCURRENCES, Pattern, Patterns, Table, batch_of, is_pattern, joined, search
from ._stream import BUFFER_SIZE, ViewStream
from ._task import Progress, run


def _row(*numbers: str, strand: bool = False) -> np.dtype[np.void]:
    """As native.c fills it in. The numbers are signed, since numpy turns uint64 into floats when it meets them."""
    return np.dtype([(name, "i8") for name in numbers] + [("strand", "U1")] * strand)


LENGTH = np.dtype(np.uint32)
MEM = _row("pattern", "start", "length", "record", "offset", strand=True)
COUNT = _row("pattern", "start", "length", "count")
COVERAGE = _row("pattern", "genome", "covered", "longest")
VERDICT = np.dtype(np.bool_)
GENOME = np.dtype([("name", "O"), ("records", "i8"), ("length", "i8")])
RECORD = np.dtype([("name", "O"), ("length", "i8"), ("description", "O")])
NO_LIMIT = 2**63 - 1


def _constant(rows: list[Any], dtype: np.dtype[np.void]) -> Table:
    table = np.array(rows, dtype)
    table.flags.writeable = False
    return table


class _Loaded:
    """An index in memory. It is freed when no Index and no running call refers to it."""

    def __init__(self, path: bytes, options: bytes) -> None:
        self.handle = run(lambda control: _native.open_index(path, options, control))
        self.description = _native.describe(self.handle)
        self.info = json.loads(self.description)
        self._genomes: dict[str | None, tuple[_native.Genomes, Table]] = {}

    @functools.cached_property
    def records(self) -> Table:
        return _constant([_native.record(self.handle, number) for number in range(self.info["records"])], RECORD)

    def genomes(self, by: str | None) -> tuple[_native.Genomes, Table]:
        if by not in self._genomes:
            genomes = _native.new_genomes(self.handle, by)
            self._genomes[by] = genomes, _constant(_native.list_genomes(genomes), GENOME)
        return self._genomes[by]


# By a key that an Index shares with its pickles. A forked worker finds its parent's here.
_loaded: weakref.WeakValueDictionary[str, _Loaded] = weakref.WeakValueDictionary()
# A worker gets a new pickle with each task, and should not load the index again for each.
_loaded_for_pickles: dict[str, _Loaded] = {}
MOST_KEPT_FOR_PICKLES = 4


class Index:
    """An index file, or a directory of shards. Threads may share it, and it can be sent to other processes.

    With `mmap`, the file is mapped and not copied: it opens at once and processes share it, but most checksums go
    unchecked, and overwriting the file in place can crash the process. With `occurrences`, the part that `hits` and
    the like need is read now, and not at their first call. `threads` is for loading.
    """

    def __init__(
        self,
        path: Path,
        *,
        mmap: bool = False,
        occurrences: bool = False,
        engine: str | None = None,
        threads: int | None = None,
    ) -> None:
        given = encode_path(path)
        self._options = words(mmap=bool(mmap), occurrences=bool(occurrences), engine=engine, threads=threads)
        self._path = os.path.realpath(given)
        self._key = uuid.uuid4().hex
        self._closed = False
        self._memory: _Loaded | None = _loaded.setdefault(self._key, _Loaded(given, self._options))
        self._description = self._memory.description

    def __getstate__(self) -> dict[str, Any]:
        self._check_open()
        return {**self.__dict__, "_memory": None}

    def _check_open(self) -> None:
        if self._closed:
            raise ValueError("the index is closed")

    def _get(self) -> _Loaded:
        """A pickle loads at its first use, since an error while unpickling would hang a multiprocessing pool."""
        memory = self._memory
        self._check_open()
        memory = memory or _loaded.get(self._key)
        if memory is None:
            memory = _Loaded(self._path, self._options)
            if memory.description != self._description:
                raise ValueError(f"{self.path} has changed since the index was first opened")
            _loaded[self._key] = _loaded_for_pickles[self._key] = memory
            for key in list(_loaded_for_pickles)[:-MOST_KEPT_FOR_PICKLES]:
                _loaded_for_pickles.pop(key, None)
        self._memory = memory
        return memory

    def close(self) -> None:
        """Free the memory, as soon as any searches that are under way have ended."""
        self._closed = True
        self._memory = None
        _loaded_for_pickles.pop(self._key, None)

    def __enter__(self) -> Index:
        self._check_open()
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<msfs.Index {self.path!r}{', closed' if self._closed else ''}>"

    @property
    def path(self) -> str:
        return os.fsdecode(self._path)

    @property
    def closed(self) -> bool:
        return self._closed

    @property
    def info(self) -> dict[str, Any]:
        """What `msfs info --json` prints."""
        return dict(json.loads(self._get().description))

    @property
    def records(self) -> Table:
        """A row for each record: name, length, description. A `record` in a result is a row's number."""
        return self._get().records

    @property
    def genomes(self) -> Table:
        """A row for each genome: name, records, length. A `genome` in a result is a row's number."""
        return self.genomes_by(None)

    def genomes_by(self, by: str | None) -> Table:
        """The same, where a genome is a "file", a "directory", a "pansn" haplotype or a "record"."""
        return self._get().genomes(by)[1]

    def record_genomes(self, by: str | None = None) -> NDArray[np.int64]:
        """For each record, its genome's number."""
        genomes, _ = self._get().genomes(by)
        return np.array([_native.record_genome(genomes, record) for record in range(len(self))], np.int64)

    def __len__(self) -> int:
        return int(self._get().info["records"])

    def __iter__(self) -> Iterator[str]:
        """The records' names."""
        return (_native.record(self._get().handle, number)[0] for number in range(len(self)))

    def _find(self, name: str) -> int | None:
        return _native.find_record(self._get().handle, name.encode(errors="surrogateescape"))

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self._find(name) is not None

    def __getitem__(self, key: str | int) -> Record:
        """The record of this name or number."""
        if not isinstance(key, str):
            if not -len(self) <= operator.index(key) < len(self):
                raise IndexError(f"there is no record {key} among {len(self)}")
            return Record(self, operator.index(key) % len(self))
        number = self._find(key)
        if number is None:
            raise KeyError(key)
        return Record(self, number)

    @overload
    def ms(self, patterns: Pattern, *, threads: int = 1) -> NDArray[np.uint32]:  # type: ignore[misc]
        ...

    @overload
    def ms(self, patterns: Iterable[Pattern], *, threads: int = 1) -> list[NDArray[np.uint32]]:
        ...

    def ms(self, patterns: Patterns, *, threads: int = 1) -> NDArray[np.uint32] | list[NDArray[np.uint32]]:
        """For each position of a pattern, the length of the longest match from there. A list gives a list."""
        parts = search(_native.matching_statistics, self._get().handle, batch_of(patterns), LENGTH, threads)
        if is_pattern(patterns):
            return parts[0][1][0]
        return list(itertools.chain.from_iterable(arrays for _, arrays in parts))

    def mems(self, patterns: Patterns, min_length: int = 1, *, threads: int = 1) -> Table:
        """A row for each MEM, with one place where it occurs: pattern, start, length, record, offset, strand."""
        least = positive("min_length", min_length)
        handle = self._get().handle
        return joined(search(lambda part: _native.mems(part, least), handle, batch_of(patterns), MEM, threads))

    def _occurrences(
        self, call: Callable[[_native.Search], Table], patterns: Patterns, dtype: np.dtype[np.void], threads: int
    ) -> Table:
        handle = self._get().handle
        return joined(search(call, handle, batch_of(patterns), dtype, threads, FEW_LETTERS_FOR_OCCURRENCES))

    def counts(
        self, patterns: Patterns, min_length: int | None = None, *, max_count: int | None = None, threads: int = 1
    ) -> Table:
        """A row for each MEM, with how often it occurs, counted up to `max_count`: pattern, start, length, count."""
        least, most = positive_or_zero("min_length", min_length), positive_or_zero("max_count", max_count, NO_LIMIT)
        return self._occurrences(lambda part: _native.occurrences(part, least, most, 0), patterns, COUNT, threads)

    def hits(
        self, patterns: Patterns, min_length: int | None = None, *, max_hits: int | None = None, threads: int = 1
    ) -> Table:
        """As `mems`, with a row for each occurrence of each MEM, or for up to `max_hits` of each."""
        least = positive_or_zero("min_length", min_length)
        most = positive_or_zero("max_hits", max_hits, NO_LIMIT) or NO_LIMIT
        return self._occurrences(lambda part: _native.occurrences(part, least, most, most), patterns, MEM, threads)

    def matches(self, patterns: Patterns, min_length: int | None = None, *, threads: int = 1) -> Table:
        """As `mems`, with a row for every match that cannot be extended at its place in the text."""
        least = positive_or_zero("min_length", min_length)
        return self._occurrences(lambda part: _native.matches(part, least), patterns, MEM, threads)

    def coverage(
        self, patterns: Patterns, min_length: int | None = None, *, by: str | None = None, threads: int = 1
    ) -> Table:
        """A row for each pattern and genome that share a match, best first: pattern, genome, covered, longest."""
        least = positive_or_zero("min_length", min_length)
        genomes, _ = self._get().genomes(by)
        return self._occurrences(lambda part: _native.coverage(part, genomes, least), patterns, COVERAGE, threads)

    @overload
    def filter(  # type: ignore[misc]
        self,
        reads: Pattern,
        mates: Pattern | None = None,
        *,
        min_length: int | None = None,
        min_covered: int | str | None = None,
        threads: int = 1,
    ) -> bool:
        ...

    @overload
    def filter(
        self,
        reads: Iterable[Pattern],
        mates: Iterable[Pattern] | None = None,
        *,
        min_length: int | None = None,
        min_covered: int | str | None = None,
        threads: int = 1,
    ) -> NDArray[np.bool_]:
        ...

    def filter(
        self,
        reads: Patterns,
        mates: Patterns | None = None,
        *,
        min_length: int | None = None,
        min_covered: int | str | None = None,
        threads: int = 1,
    ) -> bool | NDArray[np.bool_]:
        """Whether each read, or each read with its mate, matches the index, as `msfs filter` judges it."""
        batch, group = batch_of(reads), 1
        if mates is not None:
            others, group = batch_of(mates), 2
            if len(others) != len(batch):
                raise ValueError(f"there are {len(batch)} reads and {len(others)} mates")
            batch = tuple(itertools.chain.from_iterable(zip(batch, others)))
        options = words(min_length=min_length, min_covered=min_covered, pairs="interleaved" if group == 2 else None)
        handle = self._get().handle
        parts = search(lambda part: _native.filter(part, options), handle, batch, VERDICT, threads, group=group)
        matched: NDArray[np.bool_] = np.concatenate([verdicts[::group] for _, verdicts in parts])
        return bool(matched[0]) if is_pattern(reads) else matched

    def query(
        self,
        files: Path | Iterable[Path] | None = None,
        view: str = "ms",
        *,
        data: str | bytes | None = None,
        threads: int | None = None,
        progress: Progress | None = None,
        **options: Option,
    ) -> io.BufferedReader:
        """What `msfs query` prints for files, or for `data`, a file's content. `options` are the view's, or a
        CRAM's `reference`.

        The search goes on as the stream is read, and closing the stream stops it. If a file turns out to be malformed,
        the read that comes to that place raises the error.
        """
        if (files is None) == (data is None):
            raise TypeError("give either files or data")
        source: tuple[bytes, ...] | bytes
        if files is not None:
            source = encode_paths(files)
            for path in source:
                if path != b"-":
                    os.stat(os.fsdecode(path))
        else:
            source = data.encode() if isinstance(data, str) else bytes(memoryview(data))  # type: ignore[arg-type]
        handle, text = self._get().handle, words(threads=threads, **options)
        # With no files, this only tries the view and its options.
        run(lambda control: _native.query(handle, view, (), text, -1, control))
        stream = ViewStream(functools.partial(_native.query, handle, view, source, text), progress)
        return io.BufferedReader(stream, BUFFER_SIZE)


class Record:
    """One sequence of an index. A slice of it is a str in upper case, or for the alphabet `bytes`, bytes."""

    def __init__(self, index: Index, number: int) -> None:
        self._index = index
        self.number = number
        self.name, self._length, self.description = _native.record(index._get().handle, number)

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, key: int | slice) -> Any:
        memory = self._index._get()
        try:
            places = range(self._length)[key]
        except IndexError:
            raise IndexError(f"{self.name} has no position {key}, since its length is {self._length}") from None
        places = range(places, places + 1) if isinstance(places, int) else places
        first, last = sorted((places[0], places[-1])) if places else (0, -1)
        letters = _native.extract(memory.handle, self.number, first, last + 1 - first)[:: places.step]
        return letters if memory.info["alphabet"] == "bytes" else letters.decode("latin-1")

    def __bytes__(self) -> bytes:
        return _native.extract(self._index._get().handle, self.number, 0, self._length)

    def __str__(self) -> str:
        return bytes(self).decode("latin-1")

    def __repr__(self) -> str:
        return f"<msfs.Record {self.name!r} of length {self._length}>"
