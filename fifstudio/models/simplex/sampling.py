"""Values at points and on lattices of the box."""

import math
from collections.abc import Callable

import numpy as np

from fifstudio.models.base import Iterate
from fifstudio.models.checks import Array, Indices
from fifstudio.models.lattice import Lattice
from fifstudio.models.simplex.arrays import blend, denominator, lattice_numbers, lattice_weights
from fifstudio.models.simplex.geometry import Geometry
from fifstudio.models.simplex.orbits import SimplexEquation, copied_detail, follow

# From simplices and weights to values (m, count).
Evaluator = Callable[[Indices, Array], Array]
_LARGEST_TABLE, _FINEST = 2**23, 10**10


def at_unit_points(geometry: Geometry, unit: Array, m: int, evaluate: Evaluator) -> Array:
    """Values (count, m) at points (n, count) of the unit box, NaN outside the model."""
    values = np.full((unit.shape[1], m), np.nan)
    near = np.flatnonzero((np.abs(unit - 0.5) <= 0.501).all(axis=0))
    simplex, weights, outside = geometry.tiling.locator.locate(unit.take(near, axis=1))
    inside = np.flatnonzero(outside <= 0)
    values[near[inside]] = evaluate(simplex[inside], weights.take(inside, axis=1)).T
    return values


def unit_box(geometry: Geometry, lattice: Lattice) -> Array:
    """The low ends and the high ends of a lattice, in the unit box."""
    return (np.transpose(lattice.box) - geometry.tiling.low) / geometry.tiling.span


def lattice_cuts(geometry: Geometry, lattice: Lattice) -> int | None:
    """The common denominator of all weights along the orbits of these samples, if they have one."""
    ends, gaps = unit_box(geometry, lattice), np.maximum(np.array(lattice.size) - 1, 1)
    if not geometry.weight_denominator or np.abs(ends).max() > 100 or not (coarse := denominator(ends)):
        return None
    if np.abs(ends - np.rint(ends * coarse) / coarse).max() > 1e-14:
        return None
    cuts = geometry.weight_denominator * coarse * math.lcm(*gaps.tolist())
    if cuts > _FINEST:
        return None
    slopes, offsets = geometry.tiling.inverses[..., :-1], geometry.tiling.inverses[..., -1]
    terms = np.append(slopes * (ends[1] - ends[0]) / gaps, slopes @ ends[0] + offsets)
    return cuts // math.gcd(cuts, int(np.gcd.reduce(np.rint(terms * cuts).astype(np.int64))))


def lattice_evaluator(equation: SimplexEquation, lattice: Lattice, iterate: Iterate) -> Evaluator:
    """Reads a table of the sources' detail where one exists and is no more work than the orbits."""
    geometry = equation.geometry
    cuts, room = lattice_cuts(geometry, lattice), min(16 * math.prod(lattice.size), _LARGEST_TABLE)
    if not cuts or iterate.steps == 0 or len(geometry.domains) * (cuts + 1) ** geometry.n > room:
        return lambda simplex, weights: follow(equation, simplex, weights, iterate, cuts)
    points = lattice_weights(geometry.n, cuts)
    detail, numbers = copied_detail(equation, points, iterate), lattice_numbers(points)

    def read(simplex: Indices, weights: Array) -> Array:
        whole = np.rint(weights * cuts).astype(np.intp)
        copied = detail[:, geometry.domain_of[simplex], numbers[tuple(whole[1:])]]
        return blend(equation.H, simplex, whole / cuts) + equation.share[simplex] * copied

    return read
