"""Height and slope statistics as ISO 25178-2 defines them, and their R equivalents for curves. No filter is applied."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from fifstudio.analysis.units import metres_in
from fifstudio.models import InputError, Model, OnGrid
from fifstudio.models.checks import Array, shape_text
from fifstudio.models.lattice import Box, Lattice
from fifstudio.models.progress import checkpoint
from fifstudio.models.ruler import EPSILON, is_even

BINS = 48
SAMPLES = {1: 4097, 2: 513}
# Larger tables are thinned to about this many values.
MOST_VALUES = 2**22 + 2**13


@dataclass(frozen=True)
class Figure:
    name: str
    # None where it is not defined.
    value: float | None
    unit: str
    meaning: str


@dataclass(frozen=True, eq=False)
class Statistics:
    figures: tuple[Figure, ...]
    # Where the heights were taken and what was subtracted, then anything that limits the figures.
    sampling: str
    notes: tuple[str, ...]
    # The middles of the histogram's bins, and the percentage of the area in each.
    heights: Array
    shares: Array

    def __getitem__(self, name: str) -> float | None:
        return {figure.name: figure.value for figure in self.figures}[name]


def unit_ratio(xy: str, z: str) -> float | None:
    """One unit of height in units of x and y, or None if the two cannot be compared."""
    across, up = (metres_in(unit) for unit in (xy, z))
    # "ms" and "ns" are times, not plurals.
    if across and up and not any(len(u.strip()) <= 3 and u.strip().endswith("s") for u in (xy, z)):
        return up / across
    if xy.strip() == z.strip():
        return 1.0
    return 1.0 if (across and not z.strip()) or (up and not xy.strip()) else None


def _mean(values: Array, weights: Array) -> float | None:
    checkpoint()
    known = ~np.isnan(values)
    return float(np.average(values[known], weights=weights[known])) if known.any() else None


def _slope_figures(axes: Sequence[Array], heights: Array) -> tuple[float | None, float | None]:
    """The root mean square gradient, and the share by which the area exceeds its shadow's."""
    n, gaps = len(axes), [np.diff(axis) for axis in axes]
    slopes = [np.diff(heights, axis=n - 1 - k) / gap.reshape(-1, *[1] * k) for k, gap in enumerate(gaps)]
    cells = reduce(np.multiply.outer, gaps[::-1])
    # Each corner of a cell makes a triangle with its two neighbours: both ways of cutting the cell count.
    squares = [slopes[0] ** 2]
    if n == 2:
        x, y = slopes[0] ** 2, slopes[1] ** 2
        squares = [along + across for along in (x[:-1], x[1:]) for across in (y[:, :-1], y[:, 1:])]
    square = _mean(np.mean(squares, axis=0), cells)
    # √(1 + g) − 1, in the form that keeps its digits on gentle slopes.
    excess = _mean(np.mean([g / (np.sqrt(1 + g) + 1) for g in squares], axis=0), cells)
    return None if square is None else math.sqrt(square), excess


def table_statistics(
    axes: Sequence[Array], table: Array, units: tuple[str, str] = ("", ""), level: bool = False
) -> Statistics:
    """`table` has x last and NaN for holes; `units` are those of x and y, and of the heights.

    The mean is subtracted first, or with `level` the least-squares plane.
    """
    n, (xy, z), known = len(axes), units, ~np.isnan(table)
    if min(table.shape) < 2 or np.count_nonzero(known) < 2:
        raise InputError("There are too few heights here for statistics; zoom out, or choose the model")
    weights = reduce(np.multiply.outer, [np.gradient(axis) / np.ptp(axis) for axis in axes[::-1]])[known]
    weights /= weights.sum()
    heights = table - weights @ table[known]
    if level:
        grids = np.meshgrid(*[(axis - axis[0]) / np.ptp(axis) for axis in axes], copy=False)
        places = np.array([grid[known] - weights @ grid[known] for grid in grids])
        tilt = np.linalg.lstsq(places * weights @ places.T, places * weights @ heights[known], rcond=None)[0]
        heights[known] -= tilt @ places
    checkpoint()
    found = heights[known]
    peak = float(np.abs(found).max())
    if peak <= 64 * EPSILON * np.abs(table[known]).max():
        heights[known] = found[:] = peak = 0
    scaled = found / (peak or 1)
    second, third, fourth = (float(weights @ (scaled * scaled * by)) for by in (1, scaled, scaled * scaled))
    ratio = unit_ratio(xy, z)
    gradient, excess = _slope_figures(axes, heights * (ratio or 1))
    letter, span, size = ("S", "Sz", "area") if n == 2 else ("R", "Rt", "length")
    figures = (
        Figure(
            f"{letter}a", float(weights @ np.abs(found)), z, "The mean distance from the reference level."
        ),
        Figure(f"{letter}q", peak * math.sqrt(second), z, "The root mean square height."),
        Figure(span, float(np.ptp(found)), z, "From the deepest pit to the highest peak."),
        Figure(
            f"{letter}sk",
            third / second**1.5 if peak else None,
            "",
            "Skewness: above 0 for peaks, below for pits.",
        ),
        Figure(
            f"{letter}ku",
            fourth / second**2 if peak else None,
            "",
            "Kurtosis: 3 for a bell curve, more if spiky.",
        ),
        Figure(
            f"{letter}dq", gradient, "" if ratio else f"{z or '1'}/{xy or '1'}", "The root mean square slope."
        ),
        Figure(
            f"{letter}dr",
            100 * excess if ratio and excess is not None else None,
            "%",
            f"How much more {size} there is than if it were flat.",
        ),
    )
    notes = []
    if ratio is None:
        pair = f"{z or 'no unit'} and {xy or 'no unit'}"
        notes.append(f"{pair} cannot be converted into each other, so there is no {letter}dr.")
    elif bool(xy) != bool(z):
        notes.append("Heights and positions are taken to share a unit.")
    if holes := table.size - len(found):
        notes.append(f"{holes:,} empty {'samples' if holes > 1 else 'sample'} skipped.")
    gaps = dict.fromkeys(f"{np.ptp(axis) / (len(axis) - 1):.3g}" for axis in axes)
    apart = f"{' × '.join(gaps)} {xy}".strip() + " apart" if all(map(is_even, axes)) else "unevenly spaced"
    removed = f"best {'plane' if n == 2 else 'line'}" if level else "mean"
    shares, edges = np.histogram(found, BINS, weights=100 * weights)
    sampling = f"{shape_text(table.shape[::-1])} samples, {apart}; {removed} subtracted."
    return Statistics(figures, sampling, tuple(notes), (edges[:-1] + edges[1:]) / 2, shares)


def _check_drawable(model: Model) -> None:
    if model.n > 2:
        raise InputError("These statistics are defined for curves and surfaces, not for volumes")


def model_statistics(
    model: Model,
    units: tuple[str, str] = ("", ""),
    level: bool = False,
    window: Box | None = None,
    component: int = 0,
) -> Statistics:
    """Of the limit. On a fractal, slope and area grow without end as the sampling gets finer."""
    _check_drawable(model)
    size = SAMPLES[model.n] if window else model.natural_size(SAMPLES[model.n])
    lattice = Lattice.checked(size, window, model.box)
    table = model.sample(size, window).reshape(*lattice.shape, -1)[..., component]
    if any((np.diff(axis) <= 0).any() for axis in lattice.axes):
        raise InputError("Floating point cannot tell the samples of this window apart; zoom out")
    return table_statistics(lattice.axes, table, units, level)


def data_statistics(
    model: Model, units: tuple[str, str] = ("", ""), level: bool = False, window: Box | None = None
) -> Statistics:
    """Of the heights at the knots."""
    _check_drawable(model)
    if not isinstance(core := model.core, OnGrid):
        raise InputError("The data is not on a grid, so it has no sampling; choose the model")
    ends = zip(core.axes, window or core.box, strict=True)
    picks = [np.flatnonzero((axis >= low) & (axis <= high)) for axis, (low, high) in ends]
    stride = max(math.ceil((math.prod(map(len, picks)) / MOST_VALUES) ** (1 / core.n)), 1)
    picks = [pick[::stride] for pick in picks]
    axes = [axis[pick] for axis, pick in zip(core.axes, picks, strict=True)]
    return table_statistics(axes, core.values[np.ix_(*picks[::-1])], units, level)
