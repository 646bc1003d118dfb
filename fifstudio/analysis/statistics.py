"""Compute height, slope and spacing statistics as ISO 25178-2 defines them, and their R forms for curves.

No filter is applied here: that is part of preparing a scan.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce

import numpy as np

from fifstudio.analysis.correlation import THRESHOLD, Correlation, correlation
from fifstudio.analysis.drainage import draining_share
from fifstudio.analysis.samples import Samples, data_samples, model_samples
from fifstudio.analysis.water import carved_size
from fifstudio.core import Array, Box, InputError, in_parallel
from fifstudio.core.checks import shape_text
from fifstudio.core.units import (
    LENGTHS,
    Units,
    ground_scale,
    ground_unit,
    handy_unit,
    is_distorted,
    unit_ratio,
    why_not_lengths,
)
from fifstudio.models import Model, OnGrid
from fifstudio.models.ruler import EPSILON, is_even

# The bearing curve is read off a histogram this fine, and the distribution joins so many of its bins.
BINS, JOINED = 1536, 32
MEANINGS = {
    "Sa": "The mean distance from the reference level.",
    "Sq": "The root mean square height.",
    "Sz": "From the deepest pit to the highest peak.",
    "Ssk": "Skewness: above 0 for peaks, below for pits.",
    "Sku": "Kurtosis: 3 for a bell curve, more if spiky.",
    "Sdq": "The root mean square slope.",
    "Sdr": "How much more area, or length, there is than if it were flat.",
    "Sal": f"The shortest distance at which the autocorrelation has fallen to {THRESHOLD}.",
    "Str": "That distance over the longest: near 1 if all directions are alike, near 0 for grooves.",
}
DRAINS = (
    "The share of the land from which rain runs off to the sea, an edge or a gap. On the rest it would stand."
)
# A table with more samples than this is thinned to find how much of it drains.
MAX_DRAINED = 2049**2
# A figure below this much of its unit is shown in a smaller one.
_SMALLEST = {"m": 1e-3, "mm": 0.1, "µm": 0.1}
FOR_CURVES = {name: "Rt" if name == "Sz" else f"R{name[1:]}" for name in MEANINGS if name != "Str"}


@dataclass(frozen=True, eq=False)
class Statistics(Mapping[str, float | None]):
    """This maps names to figures, or to None where one is not defined. A curve's have their R names too."""

    n: int
    figures: dict[str, float | None]
    units: dict[str, str]
    # Where the heights were taken and what was subtracted, then anything that limits the figures.
    sampling: str
    notes: tuple[str, ...]
    # The edges of a fine histogram of the heights, and the percentage of the area in each bin.
    edges: Array
    shares: Array
    correlation: Correlation | None = None
    find_drains: Callable[[], float | None] = lambda: None
    # What was applied to the data first, in words.
    preparation: str = ""

    @cached_property
    def drains(self) -> float | None:
        """This is the percentage of a surface's land that drains. It is slow, so it is found when first asked for."""
        return self.find_drains()

    @property
    def drains_text(self) -> str:
        if self.drains is None:
            return "—"
        # Land with any pit must not be rounded up to all of it.
        return "100 %" if self.drains == 100 else f"{min(self.drains, 99.9):.1f} %"

    def _named(self) -> dict[str, float | None]:
        return self.figures | {other: self.figures[name] for name, other in FOR_CURVES.items() if self.n == 1}

    def __getitem__(self, name: str) -> float | None:
        return self._named()[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._named())

    def __len__(self) -> int:
        return len(self._named())

    def __repr__(self) -> str:
        figures = ", ".join(f"{label}={self.text(name)}" for name, label in self.labels.items())
        return f"Statistics({figures}{f'; {self.preparation}' * bool(self.preparation)})"

    @property
    def labels(self) -> dict[str, str]:
        """These are the figures' names for this number of axes."""
        return FOR_CURVES if self.n == 1 else {name: name for name in MEANINGS}

    def text(self, name: str) -> str:
        if (value := self.figures[name]) is None:
            return "—"
        if _SMALLEST.get(unit := self.units.get(name, ""), 0) > value > 0:
            metres = value * LENGTHS[unit]
            value = metres / LENGTHS[unit := handy_unit(metres)]
        return f"{float(f'{value:.4g}'):g} {unit}".strip()

    @property
    def distribution(self) -> tuple[Array, Array]:
        """This gives heights, and the percentage of the area for each unit of height."""
        edges = self.edges[::JOINED]
        return (edges[:-1] + edges[1:]) / 2, self.shares.reshape(-1, JOINED).sum(axis=1) / np.diff(edges)

    @property
    def bearing(self) -> tuple[Array, Array]:
        """The Abbott–Firestone curve gives percentages of the area, and the height that so much lies above."""
        return np.append(0, self.shares[::-1].cumsum()), self.edges[::-1]

    @property
    def autocorrelation(self) -> tuple[Array, Array] | None:
        """This gives distances, and the correlation there in the direction in which it decays fastest."""
        return (self.correlation.distances, self.correlation.values[0]) if self.correlation else None


def _total(part: Callable[[slice], Array], table: Array, overlap: int = 0) -> Array:
    """The sum of `part` over runs of rows that fit in the cache, taken in order so that it is always the same."""
    found: dict[int, Array] = {}
    size = 2**16 // table[0].size
    in_parallel(lambda rows: found.update({rows.start: part(rows)}), len(table) - overlap, size)
    return np.sum([found[start] for start in sorted(found)], axis=0)


def _known(values: Array, lines: Sequence[Array], rows: slice) -> tuple[Array, Array]:
    """The values that are not NaN, and the product of each one's entries in `lines`, x first."""
    weights = reduce(np.multiply.outer, [lines[-1][rows], *lines[:-1]]).ravel()
    known = ~np.isnan(values := values.ravel())
    return (values, weights) if known.all() else (values[known], weights[known])


def _levelled(axes: Sequence[Array], table: Array, widths: Sequence[Array], tilt: bool) -> Array:
    centred = np.ix_(*[(x - x.mean()) / np.ptp(x) for x in axes[::-1]])
    places = [np.broadcast_to(x, table.shape) for x in centred]
    terms = [np.broadcast_to(1.0, table.shape), *places[: len(axes) * tilt]]
    # An offset far above the relief would swamp the sums.
    heights = table - np.fmax.reduce(table, None)

    def products(rows: slice) -> Array:
        values, weights = _known(heights[rows], widths, rows)
        columns = np.array([*(term[rows][~np.isnan(heights[rows])] for term in terms), values])
        return np.einsum("ik,jk->ij", columns[:-1] * weights, columns)

    sums = _total(products, table)
    for factor, term in zip(np.linalg.lstsq(sums[:, :-1], sums[:, -1], rcond=None)[0], terms, strict=True):
        heights -= factor * term if tilt else factor
    return heights


def _slope_figures(axes: Sequence[Array], heights: Array, ratio: float) -> tuple[float | None, float | None]:
    """The root mean square gradient, and the percentage by which the area exceeds its shadow's."""
    gaps = [np.diff(axis) / ratio for axis in axes]
    cells = [gap / gap.mean() for gap in gaps]

    def sums(rows: slice) -> Array:
        part = heights[rows.start : rows.stop + 1]
        y = (np.diff(part, axis=0) / gaps[-1][rows].reshape(-1, *[1] * (part.ndim - 1))) ** 2
        squares = [y]
        if part.ndim == 2:
            # Each corner of a cell makes a triangle with its two neighbours: both ways of cutting the cell count.
            x = (np.diff(part) / gaps[0]) ** 2
            squares = [along + across for along in (x[:-1], x[1:]) for across in (y[:, :-1], y[:, 1:])]
        square, weights = _known(reduce(np.add, squares), cells, rows)
        # √(1 + g) − 1, in the form that keeps its digits on gentle slopes.
        excess = reduce(np.add, (g / (np.sqrt(1 + g) + 1) for g in squares)).ravel()
        excess = excess if len(excess) == len(weights) else excess[~np.isnan(excess)]
        return np.array([len(squares) * weights.sum(), (weights * square).sum(), (weights * excess).sum()])

    area, square, excess = _total(sums, heights, 1).tolist()
    return (math.sqrt(square / area), 100 * excess / area) if area else (None, None)


def _height_figures(heights: Array, widths: Sequence[Array]) -> tuple[dict[str, float | None], Array, Array]:
    """With the histogram's edges and shares."""
    low, high = float(np.fmin.reduce(heights, None)), float(np.fmax.reduce(heights, None))
    peak, edges = max(high, -low), np.linspace(*((low, high) if low < high else (-0.5, 0.5)), BINS + 1)

    def sums(rows: slice) -> Array:
        z, weights = _known(heights[rows], widths, rows)
        bins = ((z - edges[0]) / np.ptp(edges) * BINS).astype(np.intp).clip(max=BINS - 1)
        z = z / (peak or 1)
        second = weights * z * z
        moments = [weights, weights * np.abs(z), second, second * z, second * z * z]
        return np.append([moment.sum() for moment in moments], np.bincount(bins, weights, BINS))

    total = _total(sums, heights)
    first, second, third, fourth = (total[1:5] / total[0]).tolist()
    figures = {"Sa": peak * first, "Sq": peak * math.sqrt(second), "Sz": high - low}
    shape = {"Ssk": third / second**1.5, "Sku": fourth / second**2} if peak else {}
    return {**dict.fromkeys(MEANINGS), **figures, **shape}, edges, 100 * total[5:] / total[0]


def statistics_of(samples: Samples, units: Units = Units(), level: bool = False) -> Statistics:
    """Measure a table, less its mean or with `level` its best plane."""
    if samples.table.ndim > 2:
        raise InputError("These statistics are defined for curves and surfaces, not for volumes")
    if min(samples.table.shape) < 2 or np.count_nonzero(~np.isnan(samples.table)) < 2:
        raise InputError("There are too few heights here for statistics; zoom out")
    with suppress(InputError):
        samples = samples.evenly_spaced()
    if len(samples.axes) == 2 and is_distorted(units) and not why_not_lengths(units):
        lengths = ground_scale(units, [axis[[0, -1]] for axis in samples.axes], "m")[:2]
        on_ground = [(axis - axis[0]) * length for axis, length in zip(samples.axes, lengths, strict=True)]
        samples, units = (
            replace(samples, axes=on_ground),
            Units("m", ground_unit(units)),
        )
    axes, table, xy, z, notes = samples.axes, samples.table, units.xy, units.z, list(samples.notes)
    widths = [np.gradient(axis) / np.ptp(axis) for axis in axes]
    heights = _levelled(axes, table, widths, level)
    # What is left of a plane is rounding.
    peak = max(np.fmax.reduce(table, None), -np.fmin.reduce(table, None))
    if np.fmax.reduce(heights, None) <= 64 * EPSILON * peak:
        heights *= 0
    figures, edges, shares = _height_figures(heights, widths)
    figures["Sdq"], figures["Sdr"] = _slope_figures(axes, heights, (ratio := unit_ratio(xy, z)) or 1)
    if ratio is None:
        figures["Sdr"], name = None, "Sdr" if len(axes) == 2 else "Rdr"
        notes.append(f"The heights' unit cannot be converted into that of x, so there is no {name}.")
    elif bool(xy) != bool(z):
        notes.append("Heights and positions are taken to share a unit.")
    if holes := np.count_nonzero(np.isnan(table)):
        notes.append(f"{holes:,} empty {'samples' if holes > 1 else 'sample'} skipped.")
    decay, apart = None, "unevenly spaced"
    if all(map(is_even, axes)):
        period = samples.one_period()
        within = tuple(map(slice, period.table.shape))
        decay = correlation(heights[within], samples.gaps, period.periodic and not level)
        apart = f"{' × '.join(dict.fromkeys(f'{gap:.3g}' for gap in samples.gaps))} {xy}".strip() + " apart"
    if decay and (shortest := decay.shortest):
        figures["Sal"] = shortest
        figures["Str"] = shortest / decay.longest if decay.longest and len(axes) == 2 else None
    if decay and not decay.longest:
        notes.append(f"In some direction the autocorrelation stays above {THRESHOLD} for half of the length.")
    removed = f"best {'plane' if len(axes) == 2 else 'line'}" if level else "mean"
    sampling = f"{shape_text(table.shape[::-1])} samples, {apart}; {removed} subtracted."
    slope_unit = "" if ratio else f"{z or '1'}/{xy or '1'}"
    labels = {"Sa": z, "Sq": z, "Sz": z, "Sdq": slope_unit, "Sdr": "%", "Sal": xy}
    return Statistics(len(axes), figures, labels, sampling, tuple(notes), edges, shares, decay)


def _drains(samples: Samples, sea: float | None) -> float | None:
    if samples.table.ndim != 2:
        return None
    table, every = samples.table, math.ceil(math.sqrt(samples.table.size / MAX_DRAINED))
    return draining_share(
        (table[:-1, :-1] if samples.periodic else table)[::every, ::every], sea, samples.periodic
    )


def _check_heights(model: Model) -> None:
    if model.is_outline:
        raise InputError("An outline has no heights")


def model_statistics(
    model: Model,
    units: Units = Units(),
    level: bool = False,
    window: Box | None = None,
    component: int = 0,
    sea: float | None = None,
) -> Statistics:
    """Measure the limit. On a fractal, slope and area grow without end as the sampling gets finer."""
    _check_heights(model)
    samples = model_samples(model, window, component)

    def drains() -> float | None:
        # Any coarser lattice would dam the gorges of eroded land.
        size = carved_size(model) if model.n == 2 and not window else None
        return _drains(replace(samples, table=model.sample(size)) if size else samples, sea)

    return replace(statistics_of(samples, units, level), find_drains=drains)


def data_statistics(
    model: Model,
    units: Units = Units(),
    level: bool = False,
    window: Box | None = None,
    component: int = 0,
    sea: float | None = None,
) -> Statistics:
    """Measure the heights at the knots. Loose points count alike, and have no slopes or spacing."""
    _check_heights(model)
    if isinstance(core := model.core, OnGrid):
        samples = data_samples(model, window, component)
        return replace(statistics_of(samples, units, level), find_drains=partial(_drains, samples, sea))
    knots = core.knots_within(window or core.box, len(core.values))
    heights, points = core.values.reshape(len(core.values), -1)[knots, component], core.knot_points(knots)
    if level and len(knots) > core.n:
        terms = np.column_stack([points - points.mean(axis=0), np.ones(len(points))])
        heights = heights - terms @ np.linalg.lstsq(terms, heights, rcond=None)[0]
    found = statistics_of(Samples([np.arange(float(len(knots)))], heights), Units(units.z, units.z))
    figures = found.figures | dict.fromkeys(("Sdq", "Sdr", "Sal", "Str"))
    sampling = f"{len(knots):,} loose points; {'best plane' if level else 'mean'} subtracted."
    return replace(found, n=core.n, figures=figures, sampling=sampling, notes=(), correlation=None)
