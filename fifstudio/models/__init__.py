"""The constructions: immutable, checked when built, NumPy in and out."""

from .base import Model
from .checks import InputError
from .grid import GridModel
from .gridded import Gridded
from .integral import IntegralModel
from .mirrored import MirroredModel
from .product import ProductModel
from .quadratic import QuadraticModel
from .registry import build_model, model_fields, model_through
from .simplex import SimplexModel

__all__ = [
    "GridModel",
    "Gridded",
    "InputError",
    "IntegralModel",
    "MirroredModel",
    "Model",
    "ProductModel",
    "QuadraticModel",
    "SimplexModel",
    "build_model",
    "model_fields",
    "model_through",
]
