"""Fractal interpolation curves, surfaces and volumes."""

from .formats import ExportOptions, Project, Units, export, load, save
from .models import GridModel, InputError, Model

__version__ = "0.1.0"
__all__ = ["ExportOptions", "GridModel", "InputError", "Model", "Project", "Units", "export", "load", "save"]
