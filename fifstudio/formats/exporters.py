"""The formats that can be written. The window and the command line both use this table."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from fifstudio.models import Model
from fifstudio.models.checks import choice

from .atomic import replacing
from .curves import write_curve_csv, write_curve_svg
from .errors import FileError
from .gltf import write_glb, write_gltf
from .npy import write_npy
from .obj import write_obj
from .options import ExportOptions
from .ply import write_ply
from .png import write_png
from .project import Project
from .project_file import write_project
from .stl import write_stl
from .suffixes import PathLike, kind_of_file, suffix_list
from .volumes import write_vti
from .vtp import write_vtp


@dataclass(frozen=True)
class Exporter:
    key: str
    name: str
    # In lower case, with the dot. Where formats share a suffix, the first in the table is the default.
    suffixes: tuple[str, ...]
    write: Callable[[Project, BinaryIO, ExportOptions], None]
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


_SAMPLING = frozenset({"size", "box", "steps", "start"})
_SECTION = _SAMPLING | {"component", "fixed"}
_MESH = _SECTION | {"level"}

EXPORTS = (
    Exporter("stl", "STL mesh", (".stl",), write_stl, _has_mesh, _MESH),
    Exporter("obj", "OBJ mesh", (".obj",), write_obj, _has_mesh, _MESH),
    Exporter("ply", "PLY mesh with colours", (".ply",), write_ply, _has_mesh, _MESH),
    Exporter("vtp", "VTK mesh", (".vtp",), write_vtp, _has_mesh, _MESH),
    Exporter("glb", "glTF mesh, binary", (".glb",), write_glb, _has_mesh, _MESH),
    Exporter("gltf", "glTF mesh, text", (".gltf",), write_gltf, _has_mesh, _MESH),
    Exporter("vti", "VTK volume", (".vti",), write_vti, _is_volume, _SECTION),
    Exporter("csv", "CSV table", (".csv",), write_curve_csv, _is_curve, _SAMPLING),
    Exporter("svg", "SVG drawing", (".svg",), write_curve_svg, _is_curve, _SECTION),
    Exporter("npy", "NumPy array", (".npy",), write_npy, _any_model, _SAMPLING),
    Exporter("png", "PNG picture", (".png",), write_png, _any_model, _MESH | {"pixels", "transparent"}),
    Exporter("fifproj", "FIF Studio project", (".fifproj",), write_project, _any_model, frozenset()),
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
    with replacing(Path(path)) as stream:
        exporter.write(project, stream, options)
