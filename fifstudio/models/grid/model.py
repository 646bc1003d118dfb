"""The `grid` model: its fields, their checks, and what the theorems say about it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from fifstudio.models import checks
from fifstudio.models.base import Dimension, Iterate, Size, Slabs, contraction_bound
from fifstudio.models.checks import Array, Indices, refusal
from fifstudio.models.gaps import fill_gaps
from fifstudio.models.grid import attractor
from fifstudio.models.grid.fills import (
    DOMAIN_FILLS,
    REGION_FILLS,
    Choice,
    Fills,
    Recipe,
    fill_obstacle,
    fills_of,
    matched_order,
)
from fifstudio.models.grid.functions import Given, boundary_places, call_checked, check_agreement
from fifstudio.models.grid.interpolants import INTERPOLANTS, knot_slopes
from fifstudio.models.grid.layout import DomainLayout
from fifstudio.models.grid.orbits import GridEquation, follow
from fifstudio.models.grid.sampling import lattice_slabs
from fifstudio.models.gridded import Gridded, Regrid
from fifstudio.models.lattice import Lattice, grid_points
from fifstudio.models.probing import Ladder
from fifstudio.models.ruler import EPSILON, Ruler, Track, true_points
from fifstudio.models.scaling import SMOOTH_MARGIN, Scaled
from fifstudio.models.spectral import TOO_GENTLE, MapGraph, box_dimension

GENTLE_SCALING = 0.3


def _choice(given: Any, field: str, names: Sequence[str]) -> Choice:
    return given if callable(given) else checks.choice(given, field, names)


class GridModel(Gridded, Scaled):
    """A recurrent fractal interpolation function on a rectangular grid, in any dimension.

    On region i, f = H + sᵢ·(f − B)∘Tᵢ⁻¹, where Tᵢ maps the region's domain on to it. `h`, `H` and `B` may be
    functions from points (count, n) to (count,). They are called from several threads.

    Parameters
    ----------
    axes : sequence of array_like
        The ascending knots of x, y, …, at least three each.
    values : array_like
        The data, as ``values[iy][ix]``. None, NaN or a mask marks what is missing.
    scaling : float or array_like
        One factor in (−1, 1), or one a region.
    domains : sequence of array_like, optional
        For each axis, the numbers of the knots where domains meet. Without it, one domain.
    connection : array_like, optional
        One domain number from 1 for each region, x fastest.
    h : {"linear", "hermite", "pchip", "spline"} or callable
        The curves through the data along the grid lines.
    slopes : sequence of array_like, optional
        For "hermite": one table an axis.
    H : {"coons", "coons-c1", "coons-c2", "harmonic", "h"} or callable
        The fill of each region. It equals h on the region's edges.
    B : {"coons", "coons-c1", "coons-c2", "harmonic", "warp"} or callable
        The base of each domain. It equals h on the domain's edges.
    warp : float
        The strength of "warp", from −1 to 1.

    Raises
    ------
    InputError
        If a field is wrong. The message names it, the place and the remedy.

    Examples
    --------
    >>> fifstudio.GridModel([[0, 1, 2]], [0, 1, 0], 0.5).sample(5).tolist()
    [0.0, 1.0, 1.0, 1.0, 0.0]
    """

    kind = "grid"

    def __init__(
        self,
        axes: Sequence[Any],
        values: Any,
        scaling: Any,
        domains: Any = None,
        connection: Any = None,
        h: Choice = "linear",
        slopes: Any = None,
        H: Choice = "coons",
        B: Choice = "coons",
        warp: float = 0.5,
    ) -> None:
        self.axes = checks.knot_axes(axes)
        self.values = checks.knot_table(values, self.axes, missing=True)
        self.scaling = checks.scaling_factors(scaling, self.regions_shape)
        self.layout = DomainLayout.checked(self.axes, domains, connection)
        self.h = _choice(h, "h", list(INTERPOLANTS))
        self.slopes = self._checked_slopes(slopes)
        self.H, self.B = _choice(H, "H", REGION_FILLS), _choice(B, "B", DOMAIN_FILLS)
        for name, fill in (("H", self.H), ("B", self.B)):
            if obstacle := fill_obstacle(fill, self.h, self.n):
                raise refusal(name, obstacle)
        self.warp = checks.number(warp, "warp")
        if abs(self.warp) > 1:
            raise refusal("warp", f"{self.warp:g} would push points out of their domain; use -1 to 1")
        if any(map(callable, (self.h, self.H, self.B))):
            self._check_functions()

    def _check_functions(self) -> None:
        h, spread = self.recipe.interpolant(), self.value_range[1] - self.value_range[0] or 1.0
        if callable(self.h):
            knots = grid_points(self.axes)
            check_agreement(
                "h", call_checked(self.h, knots, "h"), self.values.ravel(), knots, "the data", spread
            )
        regions = [np.arange(len(axis)) for axis in self.axes]
        for name, fill, boxes, box in (
            ("H", self.H, regions, "region"),
            ("B", self.B, self.domains, "domain"),
        ):
            if callable(fill):
                places, what = boundary_places(self.axes, boxes), f"h on the edges of every {box}"
                got, points = Given(fill, name, self.axes).at(places), true_points(self.axes, places)
                check_agreement(name, got, h.at(places), points, what, spread)

    def _checked_slopes(self, slopes: Any) -> tuple[Array, ...] | None:
        if slopes is None and self.h != "hermite":
            return None
        if not checks.is_list(slopes) or len(slopes) != self.n:
            raise refusal("slopes", f"a hermite h needs one table of slopes for each of the {self.n} axes")
        return tuple(checks.knot_table(t, self.axes, "slopes", index=(k,)) for k, t in enumerate(slopes))

    @classmethod
    def through(cls, axes: Sequence[Any], values: Any) -> Self:
        return cls(axes, values, GENTLE_SCALING, **DomainLayout.default(checks.knot_axes(axes)).fields())

    @property
    def domains(self) -> tuple[Indices, ...]:
        return self.layout.domains

    @property
    def connection(self) -> Indices:
        return self.layout.connection.reshape(-1)

    def fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = {
            "axes": self.axes,
            "values": self.values,
            "scaling": checks.compact(self.scaling),
        }
        fields |= {**self.layout.fields(), "h": self.h, "H": self.H, "B": self.B, "warp": self.warp}
        return fields if self.slopes is None else {**fields, "slopes": self.slopes}

    def with_h(self, h: str) -> Self:
        """Another h. Hermite slopes start from the spline's, and are kept when h changes again."""
        if h == "hermite" and self.slopes is None:
            return self.replace(h=h, slopes=knot_slopes("spline", self.axes, fill_gaps(self.values)))
        return self.replace(h=h)

    def with_domains(self, domains: Any) -> Self:
        """Other domain knots, with the connection kept valid."""
        return self.replace(
            **self.layout.with_domains(DomainLayout.checked(self.axes, domains, None).domains).fields()
        )

    def _carried(self, change: Regrid) -> dict[str, Any]:
        slopes = self.slopes and [change.knots(table) for table in self.slopes]
        return {
            "scaling": change.regions(self.scaling),
            "slopes": slopes,
            **self.layout.carried(change).fields(),
        }

    @property
    def _solved(self) -> bool:
        return self.n > 1 and "harmonic" in (self.H, self.B)

    def accuracy(self, size: Size, box: Any = None) -> str:
        return "within 0.1% of the range" if self._solved else super().accuracy(size, box)

    def _source_knots(self, region: int) -> Any:
        return self.layout.spans[:, :, self.connection[region]]

    def connected(self, region: int, point: Any) -> Self:
        """With this region copying the domain that holds the point."""
        connection = np.array(self.connection)
        connection[region] = self.layout.home.flat[self.region_at(point)]
        return self if connection[region] == self.connection[region] else self.replace(connection=connection)

    def expansion(self, axis: int) -> int:
        return max(self.layout.common_widths[axis], 2)

    def _refines(self) -> bool:
        layout = self.layout
        widths = (layout.spans[:, 1] - layout.spans[:, 0])[:, np.bincount(self.connection).nonzero()[0]]
        return bool((widths.max(axis=1) == layout.common_widths).all()) and super()._refines()

    def ladder(self) -> Ladder:
        # Curved and solved fills cost more at each point.
        thirds = 1 if "harmonic" in (self.H, self.B) else 3 if self.h == "linear" else 2
        ladder = super().ladder()
        return replace(ladder, share=thirds / 3) if ladder.share == 1 else ladder

    def _work(self, iterate: Iterate, points: int, lattice: Lattice | None) -> float:
        # Each level that the maps refine is one step. What is left is walked until its orbits close.
        rest = [
            (size - 1) // math.gcd(size - 1, (len(axis) - 1) * width**64) + 1
            for size, axis, width in zip(
                lattice.size if lattice else (), self.axes, self.layout.common_widths, strict=False
            )
        ]
        if iterate.steps is not None:
            return (
                0 if set(rest) == {2} and iterate.start is None else super()._work(iterate, points, lattice)
            )
        return self._orbit_work(self.rate, points, lattice, 3 * max(rest, default=0))

    can_be_smooth = True

    def made_smooth(self, order: int) -> Self:
        if self.smoothness() >= order:
            return self
        h = self.h if isinstance(self.h, str) and INTERPOLANTS[self.h] >= order else "spline"
        H, B = (fill if matched_order(fill) >= order else f"coons-c{order}" for fill in (self.H, self.B))
        excess = float((np.abs(self.scaling) / self.ratio_range()[0] ** order).max())
        return self.replace(
            h=h, H=H, B=B, scaling=self.scaling * (SMOOTH_MARGIN / excess if excess >= 1 else 1)
        )

    def iterated_set(self, shape: Array, steps: int, most: int) -> Array:
        return attractor.iterated_set(self, shape, steps, most)

    def chaos_game(self, moves: int, walks: int) -> Array:
        return attractor.chaos_game(self, moves, walks)

    @cached_property
    def recipe(self) -> Recipe:
        return Recipe(self.axes, self.values, self.slopes, self.domains, self.h, self.H, self.B, self.warp)

    def equation(self) -> GridEquation:
        low, high = self.value_range
        equation = GridEquation.of(self.layout, self.scaling, fills_of(self.recipe), self.rate, high - low)
        # A solved fill has three digits, so seven of the sum are plenty.
        return replace(equation, floor=equation.floor * 500) if self._solved else equation

    def _on_tracks(self, tracks: Sequence[Track], iterate: Iterate) -> Array:
        equation = self.equation().magnified(tracks)
        return follow(equation, equation.fills.H, tracks, iterate)

    def _lattice_slabs(self, tracks: Sequence[Track], iterate: Iterate) -> Slabs:
        equation = self.equation().magnified(tracks)
        return lattice_slabs(equation, equation.fills.H, tracks, iterate)

    def ratio_range(self) -> tuple[Array, Array]:
        """For each region, the least and the most by which its map shrinks an axis."""
        return self.layout.ratio_range([Ruler.of(axis).knots for axis in self.axes])

    def maps(self, fills: Fills, value_range: tuple[float, float]) -> MapGraph:
        low, high = value_range
        noise = 1e-9 * (high - low) + 256 * EPSILON * max(high, -low)
        detailed = fills.gap.peaks > noise
        home, source = self.layout.home.ravel() - 1, self.connection - 1
        least, most = self.ratio_range()
        factor = np.abs(self.scaling).ravel()
        return MapGraph(
            self.layout.count, home, source, factor, least.ravel(), most.ravel(), detailed.ravel()
        )

    @cached_property
    def dimension_theory(self) -> Dimension:
        # Knots alone can settle it, which spares a large table its fills.
        widest = [np.diff(axis[edges]).max() for axis, edges in zip(self.axes, self.domains, strict=True)]
        if (
            0
            < self.rate
            < min(np.diff(axis).min() / span for axis, span in zip(self.axes, widest, strict=True))
        ):
            return Dimension(float(self.n), "exact", TOO_GENTLE)
        return box_dimension(self.maps(fills_of(self.recipe), self.value_range), self.n)

    def smoothness(self) -> int:
        order = min(INTERPOLANTS[self.h], matched_order(self.H)) if isinstance(self.h, str) else 0
        if order == 0 or self.rate == 0:
            return order
        ratio = self.ratio_range()[0]
        orders = range(min(order, matched_order(self.B)) + 1)
        return max(p for p in orders if (np.abs(self.scaling) < ratio**p).all())

    def _error_bound(self, steps: int, start: str) -> float:
        fills = fills_of(self.recipe)
        start_gap = 0.0 if start == "H" else fills.H.distance(*self.start_range(start))
        return contraction_bound(self.rate, fills.gap.peak, steps, start_gap)
