"""Refine a coarse grid through its own points."""

import numpy as np

from fifstudio.analysis.roughness import with_dimension
from fifstudio.models import GridModel, Model, OnGrid

# A spline on more knots than this costs more memory than it is worth.
CURVED_UP_TO = 2**20


def add_detail(data: OnGrid, dimension: float, seed: int = 1) -> Model:
    """Each region copies its own surroundings, with a random sign, so plains stay plain and slopes get rough."""
    model = GridModel.through(data.axes, data.values)
    if data.values.size <= CURVED_UP_TO:
        model = model.replace(h="pchip", H="h")
    signs = np.random.default_rng(seed).choice([-1.0, 1.0], model.scaling.shape)
    if data.n <= dimension < data.n + 1:
        # What the theorem gives for even knots and domains two regions wide.
        halving = model.replace(scaling=signs * 2.0 ** (dimension - data.n - 1))
        if abs((halving.dimension() or 0) - dimension) < 1e-9:
            return halving
    return with_dimension(model.replace(scaling=signs / 2), dimension)
