"""Exact matching statistics and maximal exact matches against a compressed index of a pangenome.

    msfs.build("strains.msx", ["a.fa.gz", "b.fa.gz"], both_strands=True)
    with msfs.Index("strains.msx") as index:
        index.mems(reads, min_length=31)
"""

from . import _native
from ._build import build
from ._index import Index, Record
from ._native import FormatError

__all__ = ["VIEWS", "FormatError", "Index", "Record", "build"]
__version__: str = _native.VERSION

VIEWS: tuple[str, ...] = tuple(_native.view_names())
"""The names that `Index.query` takes."""
