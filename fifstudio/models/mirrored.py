"""The `mirrored` kind: one domain, every second region a mirror image, and a scaling that varies smoothly."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Self

import numpy as np

from fifstudio.models import checks
from fifstudio.models.base import BATCH, Dimension, Iterate, Slabs, contraction_bound
from fifstudio.models.checks import Array, Indices
from fifstudio.models.gaps import fill_gaps
from fifstudio.models.grid.orbits import TOLERANCE, longest
from fifstudio.models.gridded import Gridded, Regrid
from fifstudio.models.lattice import Lattice
from fifstudio.models.multilinear import multilinear_at, multilinear_on
from fifstudio.models.progress import checkpoint, in_parallel
from fifstudio.models.recent import Recent
from fifstudio.models.ruler import EPSILON, Place, Ruler, Track, is_even, slab_tracks, true_points
from fifstudio.models.scaling import Scaled

GENTLE_SCALING = 0.4
# The largest lattice that is computed in one piece, which lets its cycles be summed by doubling.
LARGEST_WHOLE = 2**22 + 2**13

Reader = Callable[[Array, Sequence[Place]], Array]
_recent = Recent(4, 2**28)


def _places(tracks: Sequence[Track]) -> list[Place]:
    return [track.ruler.locate(track.x) for track in tracks]


def _pulled_back(track: Track) -> Track:
    """T⁻¹: each region stretched on to the whole axis, the odd ones back to front."""
    ruler, last = track.ruler, len(track.ruler.knots) - 1
    cell = ruler.locate(track.x).cell
    x = ruler.carry(track.x, cell, 0, last)
    return track._replace(x=np.where(cell & 1, ruler.knots[-1] - x, x))


@dataclass(frozen=True, eq=False)
class KnotTables:
    """H, H − B and s at the knots. All three are multilinear in each region."""

    H: Array
    gap: Array
    scaling: Array
    # Orbits stop when their weight falls below this.
    floor: float

    @property
    def nbytes(self) -> int:
        return self.H.nbytes + self.gap.nbytes

    def summed(self, first: Array, tracks: Sequence[Track], iterate: Iterate, read: Reader) -> Array:
        """f if `first` is H, and f − B if it is H − B, by adding up the terms along the orbits."""
        places = _places(tracks)
        total = read(first, places)
        weight = np.ones_like(total)
        for _ in range(longest(tracks, iterate.steps)):
            checkpoint()
            weight *= read(self.scaling, places)
            tracks = [_pulled_back(track) for track in tracks]
            # The corners stay corners, and there H = B.
            cornered = iterate.start is None and all(
                ((x == 0) | (x == ruler.knots[-1])).all() for ruler, x, _ in tracks
            )
            if cornered or max(weight.max(initial=0), -weight.min(initial=0)) < self.floor:
                return total
            places = _places(tracks)
            total += weight * read(self.gap, places)
        if iterate.start is not None:
            start = iterate.start(true_points([track.ruler.axis for track in tracks], places))
            total += weight * (start - read(self.H, places))
        return total

    def on_lattice(self, first: Array, tracks: Sequence[Track], steps: int | None) -> Array:
        """The same on a lattice, where the maps send many samples to one and each is computed once."""
        checkpoint()
        images = [np.unique(_pulled_back(track).x, return_inverse=True) for track in tracks]
        sources = [track._replace(x=x) for track, (x, _) in zip(tracks, images, strict=True)]
        picks, places = [pick for _, pick in images[::-1]], _places(tracks)
        if steps is None and all(np.array_equal(a.x, b.x) for a, b in zip(tracks, sources, strict=True)):
            detail = self._doubled(places, picks)
        elif steps != 0 and 1.9 * math.prod(len(t.x) for t in sources) < math.prod(map(len, picks)):
            detail = self.on_lattice(self.gap, sources, None if steps is None else steps - 1)
        else:
            return self.summed(first, tracks, Iterate(steps), multilinear_on)
        return multilinear_on(first, places) + multilinear_on(self.scaling, places) * _picked(detail, picks)

    def _doubled(self, places: Sequence[Place], picks: Sequence[Any]) -> Array:
        """f − B on a lattice that the maps only shuffle. Each round doubles the number of terms."""
        total, weight = multilinear_on(self.gap, places), multilinear_on(self.scaling, places)
        while max(weight.max(), -weight.min()) >= self.floor:
            checkpoint()
            total += weight * _picked(total, picks)
            weight *= _picked(weight, picks)
            picks = [pick[pick] for pick in picks]
        return total


def _picked(table: Array, picks: Sequence[Any]) -> Array:
    for j, pick in enumerate(picks):
        table = table.take(pick, axis=j)
    return table


class MirroredModel(Gridded, Scaled):
    """The bilinear fractal surface with mirrored regions, in any dimension.

    f = H + s·(f − B)∘T⁻¹, where T⁻¹ stretches each region on to the whole box and mirrors every second
    one along each axis. H is multilinear through the data, B through its corners, and s through `scaling`.

    Parameters
    ----------
    axes : sequence of array_like
        The ascending knots of x, y, …, at least three each.
    values : array_like
        The data, as ``values[iy][ix]``. None, NaN or a mask marks what is missing.
    scaling : float or array_like
        One factor in (−1, 1), or one a knot.

    Raises
    ------
    InputError
        If a field is wrong. The message names it, the place and the remedy.

    Examples
    --------
    >>> fifstudio.MirroredModel([[0, 1, 2]], [0, 1, 0], [0, 0.5, 0.5]).sample(5).tolist()
    [0.0, 0.75, 1.0, 1.0, 0.0]
    """

    kind = "mirrored"

    def __init__(self, axes: Sequence[Any], values: Any, scaling: Any) -> None:
        self.axes = checks.knot_axes(axes)
        self.values = checks.knot_table(values, self.axes, missing=True)
        self.scaling = checks.scaling_factors(scaling, self.values.shape, "knot")

    @classmethod
    def through(cls, axes: Sequence[Any], values: Any) -> Self:
        return cls(axes, values, GENTLE_SCALING)

    def _source_knots(self, region: int) -> Any:
        whole = super()._source_knots(region)
        return [
            ends[::-1] if cell % 2 else ends for ends, cell in zip(whole, self.cells_of(region), strict=True)
        ]

    def fields(self) -> dict[str, Any]:
        return {"axes": self.axes, "values": self.values, "scaling": checks.compact(self.scaling)}

    def _carried(self, change: Regrid) -> dict[str, Any]:
        return {"scaling": change.knots(self.scaling)}

    def painted(self, regions: Indices, size: float) -> Self:
        """A region's roughness comes from the knots at its corners."""
        cells = np.array(self.cells_of(regions)[::-1])
        corners = [
            np.ravel_multi_index(cells + np.array(corner)[:, None], self.values.shape)
            for corner in np.ndindex(*[2] * self.n)
        ]
        return self.with_sizes(np.concatenate(corners), size)

    def _work(self, iterate: Iterate, points: int, lattice: Lattice | None) -> float:
        if iterate.steps is not None:
            return super()._work(iterate, points, lattice)
        doubled = lattice is not None and lattice.box == self.box and points <= LARGEST_WHOLE
        return self._orbit_work(self.rate, points, lattice, 30 if doubled else math.inf)

    def tables(self) -> KnotTables:
        def build() -> KnotTables:
            filled = fill_gaps(self.values)
            corners = filled[np.ix_(*[[0, -1]] * self.n)]
            knots = [Ruler.of(axis).knots for axis in self.axes]
            base = multilinear_on(corners, [Place(np.zeros(len(x), np.intp), x / x[-1]) for x in knots])
            # Far below the tolerance, so that a small window, with its small range of heights, is right too.
            return KnotTables(filled, filled - base, self.scaling, TOLERANCE * (1 - self.rate) / 100)

        return _recent.get(self, build)

    def _on_tracks(self, tracks: Sequence[Track], iterate: Iterate) -> Array:
        tables = self.tables()
        return tables.summed(tables.H, tracks, iterate, multilinear_at)

    def _lattice_slabs(self, tracks: Sequence[Track], iterate: Iterate) -> Slabs:
        if iterate.start is not None:
            return super()._lattice_slabs(tracks, iterate)
        tables, shape = self.tables(), [len(track.x) for track in tracks[::-1]]
        if all(track.exact for track in tracks) and math.prod(shape) <= LARGEST_WHOLE:
            whole = cache(lambda: tables.on_lattice(tables.H, tracks, iterate.steps))
            return lambda rows: whole()[rows].copy()

        def slab(rows: slice) -> Array:
            chosen = slab_tracks(tracks, rows)
            values = np.empty([len(chosen[-1].x), *shape[1:]])

            def work(part: slice) -> None:
                values[part] = tables.on_lattice(tables.H, slab_tracks(chosen, part), iterate.steps)

            in_parallel(work, len(values), 4 * BATCH // math.prod(shape[1:]))
            return values

        return slab

    @cached_property
    def dimension_theory(self) -> Dimension:
        n, size, (low, high) = self.n, np.abs(self.scaling), self.value_range
        noise = 1e-9 * (high - low) + 256 * EPSILON * max(high, -low)
        if self.rate == 0 or np.abs(self.tables().gap).max() <= noise:
            return Dimension(n, "exact", "There is no detail to copy, so the model is piecewise multilinear.")
        tame = Dimension(n, "exact", "The detail shrinks at least as fast as the regions do.")
        # For each corner of the box, |s| at the knot of each region that it is mapped to.
        corners = [
            size[np.ix_(*[np.arange(count) + (np.arange(count) + side) % 2 for count, side in pairs])]
            for sides in itertools.product((0, 1), repeat=n)
            for pairs in [zip(self.regions_shape, sides, strict=True)]
        ]
        if len(set(self.regions_shape)) == 1 and all(map(is_even, self.axes)):
            growth = max(float(corner.sum()) for corner in corners)
            value = 1 + math.log(growth) / math.log(self.regions_shape[0])
            if value <= n:
                return tame
            if np.ptp(self.scaling) == 0:
                return Dimension(value, "exact", f"{n + 1} + log|s| / log N, with N regions an axis.")
            reason = "The scaling varies, so only the largest sum of |s| over the copies of a point is used."
            return Dimension(value, "upper bound", reason)
        ratios = np.meshgrid(*[np.diff(x) / np.ptp(x) for x in self.axes[::-1]], indexing="ij", copy=False)
        peaks = np.maximum(np.max(corners, axis=0), EPSILON)
        exponent = float((np.log(peaks) / np.log(np.min(ratios, axis=0))).min())
        reason = "The regions are not all the box's shape and one size, so the roughest of them sets a bound."
        return tame if exponent >= 1 else Dimension(n + 1 - exponent, "upper bound", reason)

    def smoothness(self) -> int:
        return 0

    def _error_bound(self, steps: int, start: str) -> float:
        low, high = self.value_range
        start_gap = {"H": 0.0, "flat": (high - low) / 2, "noise": high - low}[start]
        return contraction_bound(self.rate, float(np.abs(self.tables().gap).max()), steps, start_gap)
