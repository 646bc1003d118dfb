"""One module a kind of model. Importing it registers the kind, in the order of the menus."""

from fifstudio.gui.kinds import seamless, scattered, grid, product, simplex, quadratic, mirrored, integral  # noqa: I001
from fifstudio.gui.kinds.kind import KINDS, Kind, kind_of, structure_of

__all__ = [
    "KINDS",
    "Kind",
    "grid",
    "integral",
    "kind_of",
    "mirrored",
    "product",
    "quadratic",
    "scattered",
    "seamless",
    "simplex",
    "structure_of",
]
