"""Fractal interpolation curves, surfaces and volumes."""

from .formats import ExportOptions, Project, Units, export, load, save
from .models import (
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
    "InputError",
    "IntegralModel",
    "MirroredModel",
    "Model",
    "ProductModel",
    "Project",
    "QuadraticModel",
    "SimplexModel",
    "Units",
    "export",
    "load",
    "save",
    "show",
]


def show(model: Model | Project) -> None:
    """Open the window on a model, and return when it is closed."""
    from .gui.app import run

    run(project=model if isinstance(model, Project) else Project(model))
