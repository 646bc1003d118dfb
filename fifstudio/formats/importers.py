"""The formats that can be read. The window and the command line both use this table."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from fifstudio.models import InputError

from .errors import reading
from .matrix import read_matrix
from .project import Project
from .project_file import read_project
from .suffixes import PathLike, kind_of_file, suffix_list


@dataclass(frozen=True)
class Importer:
    name: str
    # In lower case, with the dot.
    suffixes: tuple[str, ...]
    read: Callable[[Path], Project]


IMPORTS = (
    Importer("FIF Studio project", (".fifproj",), read_project),
    Importer("Matrix of heights", (".csv", ".tsv", ".txt", ".dat"), read_matrix),
)


def load(path: PathLike) -> Project:
    """Read a project file or a data file. The suffix picks the format. Raises FileError."""
    path = Path(path)
    with reading(path):
        for importer in IMPORTS:
            if path.suffix.lower() in importer.suffixes:
                return importer.read(path)
        # A missing file or a folder is the more useful thing to report.
        path.open("rb").close()
        raise InputError(f"{kind_of_file(path)} cannot be opened; use one of {suffix_list(IMPORTS)}")
