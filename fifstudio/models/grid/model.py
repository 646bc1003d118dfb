"""The `grid` model: its fields, their checks, and what the theorems say about it."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from fifstudio.models import checks
from fifstudio.models.base import Dimension, Iterate, Size, Slabs, contraction_bound
from fifstudio.models.checks import Array, Indices, refusal
from fifstudio.models.gaps import fill_gaps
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
from fifstudio.models.lattice import grid_points
from fifstudio.models.ruler import EPSILON, Ruler, Track, true_points
from fifstudio.models.spectral import MapGraph, box_dimension

GENTLE_SCALING = 0.3


def _choice(given: Any, field: str, names: Sequence[str]) -> Choice:
    return given if callable(given) else checks.choice(given, field, names)


class GridModel(Gridded):
    """A recurrent fractal interpolation function on a rectangular grid, in any dimension.

    On region i, f = H + sᵢ·(f − B)∘Tᵢ⁻¹, where Tᵢ maps the region's domain on to it.

    `axes` holds the ascending knots of x, y, …; `values[iy][ix]` the data, None or NaN where missing;
    `scaling` one factor in (−1, 1), or one a region. `domains` lists knot numbers for each axis, and
    `connection` one domain number from 1 a region, x fastest. `h` is "linear", "hermite" (with `slopes`,
    one table an axis), "pchip" or "spline". `H` and `B` are "coons", "coons-c1", "coons-c2" or
    "harmonic"; `H` may also be "h", and `B` "warp" (with its strength `warp`). Any of the three may
    be a function from points (count, n) to (count,): h through the data, H equal to h on the edges of the
    regions, B on those of the domains. They are called from several threads.

    >>> curve = GridModel([[0, 1, 2]], [0, 1, 0], 0.5)
    >>> curve.sample(5).tolist()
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

    def accuracy(self, size: Size, box: Any = None) -> str:
        solved = self.n > 1 and "harmonic" in (self.H, self.B)
        return "within 0.1% of the range" if solved else super().accuracy(size, box)

    def _source_knots(self, region: int) -> Any:
        return self.layout.spans[:, :, self.connection[region]]

    def connected(self, region: int, point: Any) -> Self:
        """With this region copying the domain that holds the point."""
        connection = np.array(self.connection)
        connection[region] = self.layout.home.flat[self.region_at(point)]
        return self if connection[region] == self.connection[region] else self.replace(connection=connection)

    def expansion(self, axis: int) -> int:
        return max(self.layout.common_widths[axis], 2)

    @cached_property
    def rate(self) -> float:
        """The largest |s|: each step shrinks the error at least this much."""
        return float(max(self.scaling.max(), -self.scaling.min()))

    @cached_property
    def recipe(self) -> Recipe:
        return Recipe(self.axes, self.values, self.slopes, self.domains, self.h, self.H, self.B, self.warp)

    def equation(self) -> GridEquation:
        low, high = self.value_range
        return GridEquation.of(self.layout, self.scaling, fills_of(self.recipe), self.rate, high - low)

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
        return box_dimension(self.maps(fills_of(self.recipe), self.value_range), self.n)

    def smoothness(self) -> int:
        order = min(INTERPOLANTS[self.h], matched_order(self.H)) if isinstance(self.h, str) else 0
        if order == 0 or self.rate == 0:
            return order
        ratio = self.ratio_range()[0]
        orders = range(min(order, matched_order(self.B)) + 1)
        return max(p for p in orders if (np.abs(self.scaling) < ratio**p).all())

    def error_bound(self, steps: int, start: str = "H") -> float:
        fills = fills_of(self.recipe)
        start_gap = 0.0 if start == "H" else fills.H.distance(*self.start_range(start))
        return contraction_bound(self.rate, fills.gap.peak, steps, start_gap)
