"""The formats that can be read. The window and the command line both use this table."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fifstudio.formats.errors import reading
from fifstudio.formats.labels import name_text
from fifstudio.formats.project import Project
from fifstudio.formats.project_file import read_project, starts_as_project
from fifstudio.formats.readers.arrays import read_gsf, read_npy, read_npz
from fifstudio.formats.readers.geotiff import read_tiff
from fifstudio.formats.readers.images import read_hgt, read_png, read_raw
from fifstudio.formats.readers.table import ImportOptions, Table, checked_import_options, project_of
from fifstudio.formats.readers.texts import read_text_file, read_workbook
from fifstudio.formats.sources import with_sidecars
from fifstudio.formats.suffixes import PathLike, checked_path, kind_of_file, suffix_list
from fifstudio.models import InputError


@dataclass(frozen=True)
class Importer:
    name: str
    # In lower case, with the dot.
    suffixes: tuple[str, ...]
    read: Callable[[Path, ImportOptions], Project]
    # The fields of ImportOptions that mean something to it.
    options: frozenset[str] = frozenset()


def _data(
    name: str, suffixes: str, read: Callable[[Path, ImportOptions], Table], options: str = ""
) -> Importer:
    def read_data(path: Path, chosen: ImportOptions) -> Project:
        # Whatever overflows in a damaged file is refused when the model is built.
        with np.errstate(all="ignore"):
            return project_of(read(path, chosen), chosen, name_text(path.stem))

    return Importer(
        name, tuple(suffixes.split()), read_data, frozenset(["no_data", "flip", *options.split()])
    )


IMPORTS = (
    Importer("FIF Studio project", (".fifproj",), lambda path, options: read_project(path)),
    _data("Text table", ".csv .tsv .txt .dat .xyz", read_text_file, "layout separator decimal encoding skip"),
    _data("Workbook", ".xlsx", read_workbook, "layout skip part"),
    _data("ESRI or Surfer ASCII grid", ".asc .grd", read_text_file, "encoding skip"),
    _data("GeoTIFF", ".tif .tiff", read_tiff, "part"),
    _data("PNG heightmap", ".png", read_png, "part"),
    _data("RAW 16-bit heightmap", ".r16 .raw", read_raw, "width byte_order"),
    _data("SRTM tile", ".hgt", read_hgt),
    _data("Gwyddion Simple Field", ".gsf", read_gsf),
    _data("NumPy array", ".npy", read_npy),
    _data("NumPy archive", ".npz", read_npz, "part"),
)


def importer_for(path: Path) -> Importer | None:
    return next((importer for importer in IMPORTS if path.suffix.lower() in importer.suffixes), None)


def load(path: PathLike, options: ImportOptions = ImportOptions()) -> Project:
    """Read a project file or a data file.

    Parameters
    ----------
    path : str or path-like
        The suffix picks the format of a data file. A project may have any name.
    options : ImportOptions, optional

    Returns
    -------
    Project
        Its `notes` say what had to be assumed.

    Raises
    ------
    InputError
        If the file is missing, damaged or ambiguous.

    Examples
    --------
    >>> np.save("hill.npy", np.eye(3))
    >>> fifstudio.load("hill.npy").model.box
    ((0.0, 2.0), (0.0, 2.0))
    """
    path, options = checked_path(path), checked_import_options(options)
    with reading(path):
        # `save` takes any name, so a project is known by how it begins.
        if starts_as_project(path) or path.suffix.lower() == ".fifproj":
            return read_project(path)
        if importer := importer_for(path):
            return replace(importer.read(path, options), sources=with_sidecars(path))
        raise InputError(f"{kind_of_file(path)} cannot be opened; use one of {suffix_list(IMPORTS)}")
