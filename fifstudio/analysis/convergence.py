"""How quickly the iteration settles."""

from dataclasses import dataclass

import numpy as np

from fifstudio.models import Model
from fifstudio.models.checks import Array

PROBES = 1500


@dataclass(frozen=True, eq=False)
class Convergence:
    """For k = 0, 1, …: the largest |fₖ − fₖ₋₁| found, and the bound on |f − fₖ|. NaN where there is none."""

    changes: Array
    bounds: Array


def convergence(model: Model, last_step: int, start: str = "H") -> Convergence:
    # Scattered points: on a lattice that the maps refine, the change drops to zero before f is reached.
    low, high = np.transpose(model.box)
    points = np.random.default_rng(0).uniform(low, high, (PROBES, model.n))
    iterates = np.array([model(points, step, start) for step in range(last_step + 1)])
    with np.errstate(invalid="ignore"):
        changes = np.fmax.reduce(np.abs(np.diff(iterates, axis=0)).reshape(last_step, -1), axis=1)
    bounds = [model.error_bound(step, start) for step in range(last_step + 1)]
    return Convergence(np.append(np.nan, changes), np.array(bounds, dtype=float))
