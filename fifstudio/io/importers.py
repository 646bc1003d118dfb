"""Lists the formats that can be read. The window and the command line both use this table."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np

from fifstudio.core import InputError
from fifstudio.core.labels import name_text
from fifstudio.io.errors import reading
from fifstudio.io.project_file import read_project, starts_as_project
from fifstudio.io.readers.archives import read_archive
from fifstudio.io.readers.areas import AREAS
from fifstudio.io.readers.arrays import read_gsf, read_npy, read_npz
from fifstudio.io.readers.exr import read_exr
from fifstudio.io.readers.images import read_hgt, read_png, read_raw
from fifstudio.io.readers.instruments import FORMATS, format_by_trial, read_instrument
from fifstudio.io.readers.netcdf import read_netcdf
from fifstudio.io.readers.point_files import read_geojson, read_lidar
from fifstudio.io.readers.rasters import read_headed, read_raster
from fifstudio.io.readers.signatures import signed_format
from fifstudio.io.readers.sketches import read_sketch
from fifstudio.io.readers.standards import read_standard
from fifstudio.io.readers.table import ImportOptions, Table, checked_import_options, project_of
from fifstudio.io.readers.texts import read_text_file, read_workbook
from fifstudio.io.readers.true_size import TRUE_SIZE, with_true_size
from fifstudio.io.sources import sidecars, with_sidecars
from fifstudio.io.suffixes import PathLike, checked_path, kind_of_file, suffix_list
from fifstudio.project import Project
from fifstudio.project.preparing import with_recipe


@dataclass(frozen=True)
class Importer:
    name: str
    # In lower case, with the dot.
    suffixes: tuple[str, ...]
    # None for a project, which is no table.
    read: Callable[[Path, ImportOptions], Table] | None = None
    # The fields of ImportOptions that mean something to it.
    options: frozenset[str] = frozenset()


def _data(
    name: str, suffixes: str, read: Callable[[Path, ImportOptions], Table], options: str = ""
) -> Importer:
    return Importer(
        name,
        tuple(suffixes.split()),
        read,
        frozenset(["no_data", "flip", "crop", *AREAS, "thin", *options.split()]),
    )


def _read_by_content(path: Path, options: ImportOptions) -> Table:
    """Many formats share these suffixes, so the first bytes decide."""
    with path.open("rb") as stream:
        head = stream.read(2**14)
    if head.startswith((b"DSBB", b"DSRB")):
        return read_raster(path, options, "Surfer", "GSBG", "GS7BG")
    if head.startswith((b"CDF", b"\x89HDF")):
        return read_netcdf(path, options)
    if re.match(rb"(?:!.*\n)*@.*,\s*GRID\s*,", re.sub(rb"\r+\n?", b"\n", head)):
        return read_raster(path, options, "ZMap", "ZMap")
    if b"\0" in head and any(suffix.endswith(".hdr") for suffix in sidecars(path)):
        return read_headed(path, options)
    return read_text_file(path, options)


def _read_tiff(path: Path, options: ImportOptions) -> Table:
    return read_raster(path, options, "TIFF", "GTiff")


def _read_packed(path: Path, options: ImportOptions) -> Table:
    suffixes = [
        suffix for entry in IMPORTS if entry.read not in (None, _read_packed) for suffix in entry.suffixes
    ]

    def is_known(inside: Path) -> bool:
        return (importer := importer_for(inside)) is not None and importer.read not in (None, _read_packed)

    return read_archive(path, options, suffixes, _read_as_stored, is_known)


_TEXT = "layout columns dates separator decimal encoding skip"
_SIZE = " ".join(TRUE_SIZE)
_STANDARD = _data("X3P or SDF scan", ".x3p .sdf", read_standard, "part")
_INSTRUMENT = _data("Microscope or profiler scan", " ".join(FORMATS.values()), read_instrument, "part")
IMPORTS = (
    Importer("FIF Studio project", (".fifproj",)),
    _data("Text table", ".csv .tsv .txt .dat .xyz", _read_by_content, _TEXT),
    _data("Workbook", ".xlsx", read_workbook, "layout columns dates skip part"),
    _data("ESRI, GRASS, Surfer or ZMap grid", ".asc .grd .zmap", _read_by_content, "encoding skip part"),
    _data("GeoTIFF", ".tif .tiff", _read_tiff, f"part {_SIZE}"),
    _data("BIL or FLT with its header", ".bil .flt .bsq .bip", read_headed, f"part {_SIZE}"),
    _data("netCDF", ".nc .nc4", read_netcdf, "part"),
    _data("PNG heightmap", ".png", read_png, f"part {_SIZE}"),
    _data("JPEG or SVG sketch", ".jpg .jpeg .svg", read_sketch, _SIZE),
    _data("RAW heightmap", ".r16 .raw .r32 .f32", read_raw, f"width byte_order part {_SIZE}"),
    _data("EXR heights", ".exr", read_exr, f"part {_SIZE}"),
    _data("SRTM tile", ".hgt", read_hgt),
    _data("Gwyddion Simple Field", ".gsf", read_gsf),
    _STANDARD,
    _INSTRUMENT,
    _data("GeoJSON points, contours or an outline", ".geojson", read_geojson, "part layout"),
    _data("Lidar", ".las .laz", read_lidar, "part"),
    _data("NumPy array", ".npy", read_npy),
    _data("NumPy archive", ".npz", read_npz, "part"),
    _data("Zipped data", ".zip .gz", _read_packed, f"part {_TEXT}"),
)


COMMON_SUFFIXES = (
    suffix_list(entry for entry in IMPORTS if entry.read is not read_instrument) + ", or an instrument's own"
)


def importer_for(path: Path) -> Importer | None:
    """Finds a file's format. An instrument's signature overrules the suffix."""
    format = signed_format(path)
    named = next((importer for importer in IMPORTS if path.suffix.lower() in importer.suffixes), None)
    if format := format or (None if named else format_by_trial(path)):
        return _STANDARD if format in ("x3p", "sdf") else _INSTRUMENT
    return named


def _read_as_stored(path: Path, options: ImportOptions) -> Table:
    if not ((importer := importer_for(path)) and importer.read):
        raise InputError(f"{kind_of_file(path)} cannot be opened; use one of {COMMON_SUFFIXES}")
    if options.columns and "columns" not in importer.options:
        raise InputError(
            "columns: only text tables and workbooks have columns to choose; leave it out", "columns"
        )
    if options.layout == "outline" and "layout" not in importer.options:
        raise InputError("layout: only text, workbooks and GeoJSON hold outlines; leave it out", "layout")
    return importer.read(path, options)


def _read_table(path: Path, options: ImportOptions) -> Table:
    return with_true_size(_read_as_stored(path, options), options)


def is_project(path: Path) -> bool:
    """Whether a file is a project. `save` takes any name, so its first bytes count too."""
    return starts_as_project(path) or path.suffix.lower() == ".fifproj"


def load(path: PathLike, options: ImportOptions = ImportOptions()) -> Project:
    """Read a project file or a data file.

    Parameters
    ----------
    path : str or path-like
        The suffix picks the format of a data file, but an instrument's is known by its content.
        A project may have any name.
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
    return load_with_choices(path, options)[0]


def load_with_choices(path: PathLike, options: ImportOptions) -> tuple[Project, Mapping[str, Sequence[str]]]:
    """Load a file, and also list the columns and parts that could have been chosen, by their import option."""
    path, options = checked_path(path), checked_import_options(options)
    # Whatever overflows in a damaged file is refused when the model is built.
    with reading(path), np.errstate(all="ignore"):
        if is_project(path):
            return _with_idle_noted(_prepared(read_project(path), options), options, IMPORTS[0], {}), {}
        table = _read_table(path, options)
        sources = (*with_sidecars(path), *(options.area.sources if options.area else ()))
        project = replace(project_of(table, options, name_text(path.stem)), sources=sources)
        project = _with_idle_noted(_prepared(project, options), options, importer_for(path), table.choices)
        return project, table.choices


def _prepared(project: Project, options: ImportOptions) -> Project:
    return with_recipe(project, options.recipe) if options.recipe else project


def _with_idle_noted(
    project: Project, options: ImportOptions, importer: Importer | None, choices: Mapping[str, Sequence[str]]
) -> Project:
    """Add a note for each option that was given, and that means nothing to this file."""
    if importer is None:
        return project
    usable = {*importer.options, *vars(options.recipe)}
    idle = {
        field.name: f"this kind of file ({importer.name})"
        for field in fields(options)
        if field.name not in usable
    }
    if "part" not in choices:
        idle.setdefault("part", "this file, which has only one")
    if not project.units.epoch:
        idle.setdefault("dates", "this file, since no dates were read")
    notes = [
        f"The option “{name.replace('_', ' ')}” has no effect on {what}."
        for name, what in idle.items()
        if not np.array_equal(getattr(options, name), getattr(ImportOptions, name))
    ]
    return replace(project, notes=(*project.notes, *notes))
