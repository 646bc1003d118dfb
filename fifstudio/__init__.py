"""Fractal interpolation curves, surfaces and volumes. `__all__` is the whole public API."""

import os
from dataclasses import replace
from typing import Any

from fifstudio import formats
from fifstudio.formats import ExportOptions, ImportOptions, Project, Solid, Units, load, save
from fifstudio.models import (
    GridModel,
    InputError,
    IntegralModel,
    MirroredModel,
    Model,
    ProductModel,
    QuadraticModel,
    SimplexModel,
)

__version__ = "0.1.0"
__all__ = [
    "ExportOptions",
    "GridModel",
    "ImportOptions",
    "InputError",
    "IntegralModel",
    "MirroredModel",
    "Model",
    "ProductModel",
    "Project",
    "QuadraticModel",
    "SimplexModel",
    "Solid",
    "Units",
    "export",
    "load",
    "save",
    "show",
]


def _paint(project: Project, options: ExportOptions) -> Any:
    from fifstudio.scene.pictures import picture

    return picture(project, options)


def export(
    project: Project | Model,
    path: str | os.PathLike[str],
    options: ExportOptions = ExportOptions(),
    key: str | None = None,
) -> None:
    """Write a mesh, a raster, a picture or a project. The suffix picks the format, unless `key` names it."""
    formats.export(project, path, replace(options, paint=options.paint or _paint), key)


def show(model: Model | Project) -> None:
    """Open the window on a model, and return when it is closed."""
    from fifstudio.gui.app import run

    run(project=model if isinstance(model, Project) else Project(model))
