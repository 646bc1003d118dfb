"""Fractal interpolation on intervals, triangles and tetrahedra, with any number of components."""

from .model import SimplexModel

__all__ = ["SimplexModel"]
