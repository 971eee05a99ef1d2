from collections.abc import Iterable, Sequence

from . import _native
from ._options import Path, encode_path, encode_paths, words
from ._task import Progress, run


def build(
    output: Path,
    inputs: Path | Iterable[Path],
    *,
    both_strands: bool = False,
    alphabet: str | None = None,
    engine: str | Sequence[str] | None = None,
    layout: str | None = None,
    occurrences: int | str | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    progress: Progress | None = None,
) -> None:
    """Index files, directories or other indexes, as `msfs build` does with the options of these names.

    `progress(phase, done, total)` is called up to ten times a second; `total` is 0 where it is unknown. After an
    error or Ctrl-C, an index that was at `output` before is still whole.
    """
    target, paths = encode_path(output), encode_paths(inputs)
    options = words(
        both_strands=bool(both_strands),
        alphabet=alphabet,
        engine=engine if engine is None or isinstance(engine, str) else ",".join(engine),
        layout=layout,
        occurrences=occurrences,
        threads=threads,
        memory=memory,
    )
    run(lambda control: _native.build(target, paths, options, control), progress)
