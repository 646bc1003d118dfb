"""The formats that can be written. The window and the command line both use this table."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import BinaryIO

from fifstudio.formats.atomic import Create, replacing_all
from fifstudio.formats.curves import write_curve_csv, write_curve_svg
from fifstudio.formats.errors import FileError, writing
from fifstudio.formats.options import ExportOptions
from fifstudio.formats.project import Project
from fifstudio.formats.project_file import write_project
from fifstudio.formats.suffixes import PathLike, kind_of_file, suffix_list
from fifstudio.formats.volumes import write_vti
from fifstudio.formats.writers.gltf import write_glb, write_gltf
from fifstudio.formats.writers.grids import write_asc, write_geotiff, write_gsf, write_matrix
from fifstudio.formats.writers.heightmaps import write_heightmap, write_normal_map
from fifstudio.formats.writers.npy import write_npy
from fifstudio.formats.writers.obj import write_obj
from fifstudio.formats.writers.picture import write_png
from fifstudio.formats.writers.ply import write_ply
from fifstudio.formats.writers.stl import write_stl
from fifstudio.formats.writers.three_mf import write_3mf
from fifstudio.formats.writers.vtp import write_vtp
from fifstudio.models import Model
from fifstudio.models.checks import choice

# Some formats write several files, so a writer gets the path and a way to create them.
Writer = Callable[[Project, Path, Create, ExportOptions], None]


@dataclass(frozen=True)
class Exporter:
    key: str
    name: str
    # In lower case, with the dot. Where formats share a suffix, the first in the table is the default.
    suffixes: tuple[str, ...]
    write: Writer
    applies: Callable[[Model], bool]
    # The fields of ExportOptions that a user can set for this format.
    options: frozenset[str]


def _any_model(model: Model) -> bool:
    return True


def _is_curve(model: Model) -> bool:
    return model.n == 1


def _is_volume(model: Model) -> bool:
    return model.n > 2


def _has_mesh(model: Model) -> bool:
    return model.n > 1


def _is_surface(model: Model) -> bool:
    return model.n == 2


def _one_file(write: Callable[[Project, BinaryIO, ExportOptions], None]) -> Writer:
    def write_file(project: Project, path: Path, create: Create, options: ExportOptions) -> None:
        with create(path) as stream:
            write(project, stream, options)

    return write_file


def _write_csv(project: Project, stream: BinaryIO, options: ExportOptions) -> None:
    (write_curve_csv if project.model.n == 1 else write_matrix)(project, stream, options)


_SAMPLING = frozenset({"size", "box", "steps", "start"})
_SECTION = _SAMPLING | {"component", "fixed"}
_MESH = _SECTION | {"level"}
_TILED = _SECTION | {"tiles"}

EXPORTS = (
    Exporter("stl", "STL mesh", (".stl",), _one_file(write_stl), _has_mesh, _MESH | {"solid"}),
    Exporter("3mf", "3MF solid", (".3mf",), _one_file(write_3mf), _is_surface, _SECTION | {"solid"}),
    Exporter("obj", "OBJ mesh", (".obj",), _one_file(write_obj), _has_mesh, _MESH | {"solid"}),
    Exporter("ply", "PLY mesh with colours", (".ply",), _one_file(write_ply), _has_mesh, _MESH | {"solid"}),
    Exporter("vtp", "VTK mesh", (".vtp",), _one_file(write_vtp), _has_mesh, _MESH | {"solid"}),
    Exporter("glb", "glTF mesh, binary", (".glb",), _one_file(write_glb), _has_mesh, _MESH | {"solid"}),
    Exporter("gltf", "glTF mesh, text", (".gltf",), _one_file(write_gltf), _has_mesh, _MESH | {"solid"}),
    Exporter(
        "png", "PNG picture", (".png",), _one_file(write_png), _any_model, _MESH | {"pixels", "transparent"}
    ),
    Exporter(
        "heightmap",
        "Heightmap, 16-bit PNG",
        (".png",),
        partial(write_heightmap, raw=False),
        _is_surface,
        _TILED,
    ),
    Exporter(
        "r16", "Heightmap, RAW", (".r16", ".raw"), partial(write_heightmap, raw=True), _is_surface, _TILED
    ),
    Exporter(
        "normals", "Normal map", (".png",), write_normal_map, _is_surface, _TILED | {"steepness", "directx"}
    ),
    Exporter("tif", "GeoTIFF", (".tif", ".tiff"), write_geotiff, _is_surface, _SECTION),
    Exporter("asc", "ESRI ASCII grid", (".asc",), write_asc, _is_surface, _SECTION),
    Exporter("gsf", "Gwyddion Simple Field", (".gsf",), _one_file(write_gsf), _is_surface, _SECTION),
    Exporter("vti", "VTK volume", (".vti",), _one_file(write_vti), _is_volume, _SECTION),
    Exporter("csv", "CSV table", (".csv",), _one_file(_write_csv), lambda model: model.n < 3, _SECTION),
    Exporter("svg", "SVG drawing", (".svg",), _one_file(write_curve_svg), _is_curve, _SECTION),
    Exporter("npy", "NumPy array", (".npy",), _one_file(write_npy), _any_model, _SAMPLING),
    Exporter(
        "fifproj", "FIF Studio project", (".fifproj",), _one_file(write_project), _any_model, frozenset()
    ),
)


def save(project: Project | Model, path: PathLike) -> None:
    """Write a project file. If that fails, an earlier file of the same name is left as it was."""
    export(project, path, key="fifproj")


def exporter_for(path: PathLike, key: str | None = None) -> Exporter:
    """The format that `key` names, or else the one that the suffix of `path` names."""
    if key is not None:
        by_key = {exporter.key: exporter for exporter in EXPORTS}
        return by_key[choice(key, "key", list(by_key))]
    path = Path(path)
    for exporter in EXPORTS:
        if path.suffix.lower() in exporter.suffixes:
            return exporter
    raise FileError(
        f"{path}: {kind_of_file(path)} cannot be written; end the name with one of {suffix_list(EXPORTS)}"
    )


def export(
    project: Project | Model, path: PathLike, options: ExportOptions = ExportOptions(), key: str | None = None
) -> None:
    """Write the project in any format. A failed or cancelled export leaves an earlier file as it was."""
    project = Project(project) if isinstance(project, Model) else project
    exporter = exporter_for(path, key)
    if not exporter.applies(project.model):
        usable = suffix_list(tuple(other for other in EXPORTS if other.applies(project.model)))
        raise FileError(f"{path}: this model cannot be written as {exporter.name}; use one of {usable}")
    with writing(Path(path)), replacing_all() as create:
        exporter.write(project, Path(path), create, options)
