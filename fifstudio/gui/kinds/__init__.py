"""One module a kind of model. Importing it registers the kind, in the order of the menus."""

from . import grid, product, simplex
from .kind import KINDS, Kind, kind_of, structure_of

__all__ = ["KINDS", "Kind", "grid", "kind_of", "product", "simplex", "structure_of"]
