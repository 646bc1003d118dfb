"""The constructions: immutable, checked when built, NumPy in and out."""

from .base import Model
from .checks import InputError
from .grid import GridModel
from .gridded import Gridded
from .product import ProductModel
from .registry import build_model, model_fields, model_through
from .simplex import SimplexModel

__all__ = [
    "GridModel",
    "Gridded",
    "InputError",
    "Model",
    "ProductModel",
    "SimplexModel",
    "build_model",
    "model_fields",
    "model_through",
]
