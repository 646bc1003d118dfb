"""The files that a project was read from, which an export must not replace."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from fifstudio.formats.heightmap import sidecar_of


def with_sidecars(path: Path) -> tuple[Path, ...]:
    """A data file, and those beside it that say how it is to be read."""
    beside = (sidecar_of(path), path.with_suffix(".prj"), path.with_suffix(".tfw"))
    return tuple(file.absolute() for file in (path, *beside) if os.path.isfile(file))


def _is_same(one: Path, other: Path) -> bool:
    try:
        # Resolved as the writer resolves it, which also passes through folders that do not exist.
        return one.samefile(os.path.realpath(other))
    except (OSError, ValueError):
        return False


def replaced_source(sources: Sequence[Path], outputs: Iterable[Path]) -> Path | None:
    """The source that one of the outputs is, by any name or link."""
    return next((source for output in outputs for source in sources if _is_same(source, output)), None)
