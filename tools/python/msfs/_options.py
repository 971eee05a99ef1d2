"""From Python's arguments to the library's."""

import operator
import os
import re
from collections.abc import Iterable
from typing import Union

Path = Union[str, bytes, "os.PathLike[str]", "os.PathLike[bytes]"]
Option = Union[Path, int, None]


def encode_path(path: Path) -> bytes:
    encoded = os.fsencode(path)
    if b"\0" in encoded:
        raise ValueError("a path cannot hold a NUL")
    return encoded


def encode_paths(paths: Path | Iterable[Path]) -> tuple[bytes, ...]:
    if isinstance(paths, (str, bytes, os.PathLike)):
        return (encode_path(paths),)
    if hasattr(paths, "read"):
        raise TypeError("expected paths, not an open file")
    return tuple(map(encode_path, paths))


def positive(name: str, value: int, most: int = 2**32 - 1) -> int:
    number = operator.index(value)
    if not 1 <= number <= most:
        raise ValueError(f"{name} must be from 1 to {most}, not {number}")
    return number


def positive_or_zero(name: str, value: int | None, most: int = 2**32 - 1) -> int:
    """To the library, 0 means the default, or no limit."""
    return 0 if value is None else positive(name, value, most)


def words(**options: Option) -> bytes:
    """The library's text for keyword arguments. True is a bare word, and False and None are left out."""
    text = []
    for keyword, value in options.items():
        if value is None or value is False:
            continue
        word = keyword.replace("_", "-").encode()
        if isinstance(value, (str, bytes, os.PathLike)):
            word += b"=" + os.fsencode(value)
        elif value is not True:
            word += b"=%d" % operator.index(value)
        text.append(re.sub(rb"[\s\\]", rb"\\\g<0>", word))
    return b" ".join(text)
