"""What an export can be asked for."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fifstudio.formats.project import Project
from fifstudio.formats.writers.solid import Solid
from fifstudio.models import Gridded, Model
from fifstudio.models.section import section

# Samples along each axis of a curve, a surface and a volume. More axes get about a million in all.
_DEFAULT_SIZES = {1: 4097, 2: 513, 3: 65}


@dataclass(frozen=True)
class ExportOptions:
    """`size`, `box`, `steps` and `start` are those of `Model.sample`."""

    size: int | tuple[int, ...] | None = None
    box: Any = None
    steps: int | None = None
    start: str = "H"
    # Of vector values, the one to draw or mesh, from 0.
    component: int = 0
    # Where the axes after the third are held, and the value on a volume's isosurface. None is the middle.
    fixed: tuple[float, ...] | None = None
    level: float | None = None
    # Close a mesh for printing.
    solid: Solid | None = None
    # Heightmaps and normal maps: tiles along each side. Normal maps: slopes times this, and green pointing down.
    tiles: int = 1
    steepness: float = 1.0
    directx: bool = False
    pixels: tuple[int, int] = (1600, 1200)
    transparent: bool = False
    # Gives uint8 (height, width, 4). The caller supplies it, because this package knows nothing of scenes.
    paint: Callable[[Project, "ExportOptions"], np.ndarray] | None = None

    def section(self, model: Model) -> Model:
        return section(model, self.component, self.fixed)

    def size_for(self, model: Model) -> int | tuple[int, ...]:
        """`size`, or the default for this model."""
        if self.size is not None:
            return self.size
        about = _DEFAULT_SIZES.get(model.n, 2 ** (20 // model.n) + 1)
        # The natural size suits the whole box only.
        if self.box is not None:
            return about
        if isinstance(model, Gridded) and model.n < 3 and min(model.regions_shape) >= 32:
            # Measured data: never fewer samples than it has, and its cells keep their shape.
            parts = 2 ** max(round(np.log2(about / max(model.regions_shape))), 0)
            return tuple(regions * parts + 1 for regions in model.regions_shape[::-1])
        return model.natural_size(about)
