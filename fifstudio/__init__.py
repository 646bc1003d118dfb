"""Fractal interpolation curves, surfaces and volumes. `__all__` is the whole public API."""

import os
import signal
import threading
from dataclasses import replace
from typing import Any

from fifstudio import formats
from fifstudio.display import window_obstacle
from fifstudio.formats import ExportOptions, ImportOptions, Project, Solid, Units, load, save
from fifstudio.formats.options import checked_options
from fifstudio.formats.project import as_project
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
    """Write a mesh, a raster, a picture or a project. If that fails, earlier files are left as they were.

    Parameters
    ----------
    project : Project or Model
    path : str or path-like
        The suffix picks the format.
    options : ExportOptions, optional
    key : str, optional
        Names the format instead: "heightmap" or "normals" for a .png.

    Raises
    ------
    InputError
        If the format does not suit the model, a limit is passed, or an input would be replaced.

    Examples
    --------
    >>> peak = fifstudio.GridModel([[0, 1, 2]] * 2, [[0, 1, 0], [1, 4, 2], [0, 1, 1]], 0.6)
    >>> fifstudio.export(peak, "peak.png", fifstudio.ExportOptions(size=33), key="heightmap")
    >>> fifstudio.load("peak.png").model.values.shape
    (33, 33)
    """
    options = checked_options(options)
    formats.export(project, path, replace(options, paint=options.paint or _paint), key)


def show(model: Model | Project) -> None:
    """Open the window on a model, and return when it is closed.

    Parameters
    ----------
    model : Model or Project

    Raises
    ------
    InputError
        If there is no display.

    Examples
    --------
    >>> peak = fifstudio.GridModel([[0, 1, 2]] * 2, [[0, 1, 0], [1, 4, 2], [0, 1, 1]], 0.6)
    >>> fifstudio.show(peak)
    """
    project = as_project(model)
    if obstacle := window_obstacle():
        raise InputError(obstacle)
    if threading.current_thread() is not threading.main_thread():
        raise InputError("a window can open only on the main thread; call show() from there")
    from fifstudio.gui.app import run

    if run(project=project) == 128 + signal.SIGTERM:
        # The window took the signal to tidy up. It was meant for the whole program.
        signal.raise_signal(signal.SIGTERM)
