"""Measure the box dimension from how the mean |second difference| falls with the spacing of the samples.

Nothing here asks the theorems, so the two values check each other.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fifstudio.analysis.power_law import Span, Trace
from fifstudio.core import Array, Indices, stage
from fifstudio.core.checks import axis_name
from fifstudio.models import Model
from fifstudio.models.probing import Ladder
from fifstudio.models.ruler import EPSILON

# Places probed at each spacing.
PROBES = 6144
# The finest spacing is a region's width halved this often.
OCTAVES = 14


@dataclass(frozen=True, eq=False)
class Measurement:
    """This is a measured dimension. Without `traces`, `reason` says why; beside them, what was assumed."""

    # The number of axes, or None if nothing could be measured.
    n: int | None
    reason: str = ""
    # The roughest axis first.
    traces: tuple[Trace, ...] = ()
    # The lowest and highest dimension, where parts of the box clearly differ.
    parts: tuple[float, float] | None = None
    # What was applied to the data first, in words.
    preparation: str = ""
    # Whether the data is a series with next to no memory from one value to the next, as the steps of a walk are.
    looks_like_noise: bool = False
    # The step to which the data was rounded, if that spoils its finest scales. Otherwise 0.
    rounding: float = 0.0

    @property
    def hurst(self) -> float | None:
        return self.traces[0].hurst if self.traces else None

    @property
    def dimension(self) -> float | None:
        return self.n and self.n + 1 - min(max(1.0 if self.hurst is None else self.hurst, 0.0), 1.0)

    @property
    def uncertainty(self) -> float | None:
        return self.traces[0].uncertainty if self.traces else None

    def over(self, span: Span | None) -> "Measurement":
        """Fit the lines again, to these spacings."""
        if span is None:
            return self
        traces = sorted((trace.over(span) for trace in self.traces), key=lambda trace: trace.slope)
        return replace(self, traces=tuple(traces), parts=None)


def trace_of(
    name: str, spacings: Array, means: Array, noise: float, left_out: Array | None = None
) -> Trace | None:
    """Fit a line to the finer two thirds of the points that stand clear of rounding."""
    clear = means > noise
    if len(spacings := spacings[clear]) < 2:
        return None
    span = spacings[-1], spacings[max(min(len(spacings) // 3, len(spacings) - 3), 0)]
    if left_out is None:
        return Trace(name, spacings, means[clear], span)
    # Data holds fewer independent differences at the wider spacings.
    weights = np.sqrt(spacings[-1] / spacings)
    return Trace(name, spacings, means[clear], span, weights, np.fmax(left_out[:, clear], means[clear] / 100))


def measurement_of(
    n: int, found: Iterable[Trace | None], parts: Sequence[Measurement] = (), luck: float = 0.1
) -> Measurement:
    """Combine the axes' traces into a measurement. Its `parts` may differ by `luck` by chance alone."""
    if not (traces := tuple(sorted(filter(None, found), key=lambda trace: trace.slope))):
        return Measurement(n, "It does not bend along any axis, so there is no roughness to plot.")
    each = [part.dimension or n for part in parts]
    differ = each and max(each) - min(each) > luck
    return Measurement(n, "", traces, (min(each), max(each)) if differ else None)


def rounding_noise(model: Model) -> float:
    return 16 * EPSILON * max(map(abs, model.value_range))


def _spacings(model: Model, ladder: Ladder) -> Array:
    """(levels, n), as shares of the box, as far down as the coordinates have digits."""
    low, high = np.transpose(model.box)
    finest = 512 * EPSILON * np.maximum(-low, high) / (high - low)
    octaves = 6 if ladder.tabulated else OCTAVES
    levels = np.arange(1, max(math.ceil(octaves / math.log2(ladder.ratios.min())), 4) + 1)
    spacings = ladder.ratios ** -levels[:, None].astype(float) / ladder.cells
    return spacings[(spacings > finest).all(axis=1)]


def _among(rng: np.random.Generator, counts: Indices, size: int, whole: bool) -> Indices:
    """Indices (size, n) below `counts`: all of them in turn if `whole`, else at random."""
    if not whole:
        return rng.integers(counts, size=(size, len(counts)))
    return np.transpose(np.unravel_index(np.arange(size) % counts.prod(), tuple(counts)))


def _second_differences(model: Model, middles: Array, spacing: Array, steps: int | None, part: int) -> Array:
    """(count, n), for places given as shares of the box."""
    n, (low, high) = model.n, np.transpose(model.box)
    cross = np.concatenate([np.zeros((1, n)), np.diag(spacing), -np.diag(spacing)])
    points = np.clip(low + (middles + cross[:, None]) * (high - low), low, high)
    found = model(points, steps).reshape(len(cross), len(middles), -1)
    # An outline's detail turns from one coordinate into the other, so both count.
    values = found @ (1, 1j) if model.is_outline else found[..., part]
    return np.abs(values[1 : n + 1] + values[n + 1 :] - 2 * values[0]).T


def _resampled(
    rng: np.random.Generator, chance: Array, weights: Array, order: Indices, size: int, brood: int
) -> tuple[Indices, Array]:
    """About `size` picks, each `brood` times, and their weights. Even strides through `order` leave little to luck."""
    count = size // brood
    at = np.searchsorted(chance[order].cumsum(), (np.arange(count) + rng.random()) / count)
    picks = order[at.clip(max=len(order) - 1)].repeat(brood)
    return picks, weights[picks] / (len(picks) * chance[picks])


def _descend(model: Model, ladder: Ladder, spacings: Array, size: int, component: int) -> Iterator[Array]:
    """For each spacing, the mean |second difference| as the contributions (tiles, n) of the tiles.

    The fine lattices are far too large to compute, and a few rough spots hold most of their sum. So each
    level probes inside the cells that the last found rough, weighted so that the mean stays unbiased.
    """
    rng, count = np.random.default_rng(0), int(ladder.tiles.prod())
    regions, children = math.prod(ladder.cells.tolist()), math.prod(ladder.ratios.tolist())
    # Where a cell has few children, all of them are probed.
    brood = children if children <= 9 else 1
    # The same goes for the lattice points inside a cell.
    crosses = int((ladder.ratios - 1).prod()) if ladder.refining and brood > 1 else 1
    size //= math.isqrt(crosses)
    cells = _among(rng, ladder.cells, size - size % regions or size, regions <= size)
    tile = np.ravel_multi_index(tuple((cells * ladder.tiles // ladder.cells).T), tuple(ladder.tiles))
    weights, promise, covered = np.full(len(cells), 1 / len(cells)), np.ones(len(cells)), 0.0
    for level, spacing in enumerate(spacings, 1):
        if ladder.refining:
            inside = 1.0 + _among(rng, ladder.ratios - 1, len(cells) * crosses, crosses > 1)
            steps = level
        else:
            inside, steps = rng.random(cells.shape) * ladder.ratios, 24 - int(2 * math.log2(spacing.min()))
        middles = (cells.repeat(crosses, axis=0) * ladder.ratios + inside) * spacing
        middles, step = middles.clip(spacing, 1 - spacing), None if ladder.tabulated else steps
        with stage((level - 1) / len(spacings), level / len(spacings)):
            found = _second_differences(model, middles, spacing, step, component)
        found = found.reshape(len(cells), crosses, -1).mean(axis=1)
        known = np.isfinite(found).all(axis=1)
        found[~known], covered = 0, covered or float(weights[known].sum())
        sums = np.transpose([np.bincount(tile, weights * along, count) for along in found.T])
        sums[np.bincount(tile, known, count) == 0] = np.nan
        yield sums / (covered or 1)

        # A cell that looks flat may hold detail further down, so it keeps some of its parent's promise.
        score = found.sum(axis=1)
        promise = promise / 2 + score / np.maximum(np.bincount(tile, weights * score), 1e-300)[tile] / count
        chance = weights * promise / np.bincount(tile, weights * promise)[tile]
        order = np.lexsort((score / promise, tile))
        picks, weights = _resampled(rng, chance / chance.sum(), weights, order, size, brood)
        promise, tile = promise[picks], tile[picks]
        cells = cells[picks] * ladder.ratios + _among(rng, ladder.ratios, len(picks), brood > 1)


def measure_model(model: Model, component: int = 0, thinning: int = 1) -> Measurement:
    """Measure the dimension of the limit's graph. The same model always gives the same number.

    It is quicker, and rougher, at `thinning` times fewer places.
    """
    if model.why_no_limit:
        return Measurement(None, "The iteration has no limit to measure.")
    ladder = model.ladder()
    spacings = _spacings(model, ladder)
    if len(spacings) < 2:
        return Measurement(None, "The coordinates have too few digits to look inside a region.")
    probes = PROBES // thinning
    probes = max(int(probes * ladder.share), min(probes // 4, 128))
    sums = np.array(list(_descend(model, ladder, spacings, probes, component)))
    if np.isnan(sums).all():
        return Measurement(None, "Holes cover nearly all of the model.")
    parts = [part for part in sums.swapaxes(0, 1) if not np.isnan(part[-1]).any()]
    lengths = spacings * np.ptp(model.box, axis=1)
    noise = 0.0 if ladder.tabulated else rounding_noise(model)
    # A position's rounding moves a value by the slope times as much.
    noise += float(np.ptp(model.value_range) * EPSILON * (np.abs(model.box).max(axis=1) / lengths[0]).max())

    def traces(means: Array) -> list[Trace | None]:
        return [trace_of(f"along {axis_name(k)}", lengths[:, k], means[:, k], noise) for k in range(model.n)]

    luck = max(3.5 * math.sqrt(len(parts) / probes), 0.08)
    each = [measurement_of(model.n, traces(part)) for part in parts]
    return measurement_of(model.n, traces(np.nansum(sums, axis=1)), each, luck)
