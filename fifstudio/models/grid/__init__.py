"""The `grid` kind: f = H + s·(f − B)∘T⁻¹ on a rectangular grid in any dimension."""

from .model import GridModel

__all__ = ["GridModel"]
