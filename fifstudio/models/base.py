"""What every construction offers, and the argument checks they share."""

import math
from abc import ABC, ABCMeta, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from fifstudio.models.checks import Array, Indices, NoLimit, choice, refusal, shape_text, whole_numbers
from fifstudio.models.lattice import Box, Lattice, Mesh, grid_points, lattice_mesh, slab_axes
from fifstudio.models.progress import in_parallel

STARTS = ("H", "flat", "noise")
# Points walked together: few enough that NumPy's temporaries stay in the cache.
BATCH = 2**15

Size = int | Sequence[int]
Function = Callable[[Array], Array]
Slabs = Callable[[slice], Array]


@dataclass(frozen=True)
class Iterate:
    """Which function of the iteration is meant: step `steps` from `start`, or the limit if `steps` is None.

    `start` maps points (count, n) to heights (count,); None is the construction's own f₀.
    """

    steps: int | None = None
    start: Function | None = None


@dataclass(frozen=True)
class Dimension:
    """What theory says about the box dimension of the graph."""

    value: float | None
    status: Literal["exact", "upper bound", "no formula"]
    reason: str
    # The lowest and highest dimension, where separate parts of the model differ.
    parts: tuple[float, float] | None = None


class _Sealed(ABCMeta):
    def __call__(cls, *args: Any, **kwargs: Any) -> Any:
        model = super().__call__(*args, **kwargs)
        vars(model)["_sealed"] = True
        return model


class Model(ABC, metaclass=_Sealed):
    """A fractal interpolation function: immutable, and checked when it is built."""

    kind: ClassVar[str]
    # The data that the model interpolates.
    values: Array
    # () for heights, (m,) for vector values.
    value_shape: tuple[int, ...] = ()

    def __setattr__(self, name: str, value: Any) -> None:
        if "_sealed" in vars(self):
            raise AttributeError(f"a model cannot be changed; use model.replace({name}=...)")
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} through {shape_text(self.values.shape)} values>"

    @property
    @abstractmethod
    def box(self) -> Box:
        """(low, high) for each axis, x first."""

    @property
    def n(self) -> int:
        """The number of axes: 1 for a curve, 2 for a surface, 3 for a volume."""
        return len(self.box)

    @cached_property
    def value_range(self) -> tuple[float, float]:
        return float(np.nanmin(self.values)), float(np.nanmax(self.values))

    @property
    def core(self) -> "Model":
        """The model that holds the data: this one, unless it is made from another."""
        return self

    @property
    def limit_obstacle(self) -> str | None:
        """Why the iteration has no limit, with a way out. None if it has one."""
        return None

    @abstractmethod
    def fields(self) -> dict[str, Any]:
        """The arguments that build this model again, named as in a project file."""

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed."""
        return type(self)(**{**self.fields(), **changes})

    def __call__(self, points: ArrayLike, steps: int | None = None, start: str = "H") -> Array:
        """Values at `points`: (..., n) gives (...), or (..., m) for vector values. NaN outside the model."""
        try:
            array = np.asarray(points, dtype=np.float64)
        except (TypeError, ValueError):
            raise refusal("points", f"give numbers of shape (..., {self.n})") from None
        if self.n == 1 and array.shape[-1:] != (1,):
            array = array[..., None]
        if array.shape[-1:] != (self.n,):
            raise refusal("points", f"has shape {array.shape}; the last index must hold {self.n} coordinates")
        values = self._in_batches(array.reshape(-1, self.n), self._iterate(steps, start))
        return values.reshape((*array.shape[:-1], *self.value_shape))

    def sample(self, size: Size, box: Any = None, steps: int | None = None, start: str = "H") -> Array:
        """Evenly spaced values, ends included, x last. NaN outside the model.

        `size` is one number or one an axis, x first. `box` is one (low, high) an axis. `steps=k` gives
        the k-th iterate from `start` ("H", "flat" or "noise"); without it the result is the limit.
        """
        lattice = Lattice.checked(size, box, self.box)
        return self._slabs(lattice, self._iterate(steps, start))(slice(0, lattice.shape[0]))

    def slabs(self, size: Size, box: Any = None, steps: int | None = None, start: str = "H") -> Slabs:
        """A function that gives `sample(...)[low:high]` for `slice(low, high)`, never holding the whole."""
        return self._slabs(Lattice.checked(size, box, self.box), self._iterate(steps, start))

    def mesh(self, size: Size, box: Any = None, steps: int | None = None, start: str = "H") -> Mesh:
        """Triangles over a surface, about `size` points along each side."""
        if self.n != 2:
            raise refusal("model", f"a mesh needs a surface, with 2 axes, but this model has {self.n}")
        return lattice_mesh(Lattice.checked(size, box, self.box).axes, self.sample(size, box, steps, start))

    def natural_size(self, about: int) -> tuple[int, ...]:
        """A whole-box size near `about` an axis that is quick to sample and, if it can, holds every knot."""
        return (about,) * self.n

    def accuracy(self, size: Size, box: Any = None) -> str:
        """How far `sample` with these arguments can be trusted, in a few words."""
        return "within rounding"

    def dimension(self) -> float | None:
        """The box dimension of the graph by theorem, or None where none applies."""
        theory = self.dimension_theory
        return theory.value if theory.status == "exact" else None

    @property
    @abstractmethod
    def dimension_theory(self) -> Dimension:
        """The dimension with its standing and the reason."""

    @abstractmethod
    def smoothness(self) -> int | None:
        """The largest p for which f is proven Cᵖ: 0 is continuous. None if not even that is proven."""

    @abstractmethod
    def error_bound(self, steps: int, start: str = "H") -> float | None:
        """An upper bound on |f − fₖ| after k = `steps` steps, or None if none is known."""

    @abstractmethod
    def knot_points(self, numbers: Indices) -> Array:
        """Where these knots stand, as (count, n). Knots are numbered as in the flattened `values`."""

    @abstractmethod
    def knots_within(self, box: Box, most: int) -> Indices:
        """The numbers of the knots in `box`, thinned to about `most`."""

    @abstractmethod
    def outlines(self, of_domains: bool) -> Array:
        """On a surface, the edges of the regions or of the domains, as segments (count, 2, 2)."""

    def classical(self) -> "Model":
        """The ordinary interpolant that is left when nothing is copied."""
        return self.replace(scaling=0)

    # A curve or surface that holds its own data has regions, numbered with x fastest.

    def region_at(self, point: Any) -> int | None:
        raise NotImplementedError

    def regions_near(self, point: Array, reach: Array) -> Indices:
        """The region at the point, and those whose middles are within the ellipse of these radii."""
        raise NotImplementedError

    def region_corners(self, region: int) -> Array:
        """(count, n), in order round the region."""
        raise NotImplementedError

    def source_corners(self, region: int) -> Array:
        """The corners of the domain that it copies. Each maps on to the same row of `region_corners`."""
        raise NotImplementedError

    def home_corners(self, region: int) -> Array:
        """The corners of the domain that it lies in."""
        raise NotImplementedError

    @abstractmethod
    def _evaluate(self, points: Array, iterate: Iterate) -> Array:
        """Values at checked points (count, n), which may lie outside the model."""

    def _in_batches(self, points: Array, iterate: Iterate) -> Array:
        values = np.empty((len(points), *self.value_shape))

        def work(part: slice) -> None:
            values[part] = self._evaluate(points[part], iterate)

        in_parallel(work, len(points), BATCH)
        return values

    def _slabs(self, lattice: Lattice, iterate: Iterate) -> Slabs:
        def slab(rows: slice) -> Array:
            values = self._in_batches(grid_points(slab_axes(lattice.axes, rows)), iterate)
            return values.reshape(-1, *lattice.shape[1:], *self.value_shape)

        return slab

    def _iterate(self, steps: int | None, start: str) -> Iterate:
        choice(start, "start", STARTS)
        if steps is None:
            if self.limit_obstacle:
                raise NoLimit(self.limit_obstacle)
            return Iterate()
        count = whole_numbers(steps, "steps")
        if count.ndim or count < 0:
            raise refusal("steps", f"{steps} is not a step; use a whole number from 0, or none for the limit")
        return Iterate(int(count), {"H": None, "flat": self._flat, "noise": self._noise}[start])

    def start_range(self, start: str) -> tuple[float, float]:
        """The heights that the start "flat" or "noise" stays between."""
        low, high = self.value_range
        return (low, high) if start == "noise" else ((low + high) / 2,) * 2

    def _flat(self, points: Array) -> Array:
        return np.full(len(points), self.start_range("flat")[0])

    def _noise(self, points: Array) -> Array:
        """White noise over the data's range. It depends on position alone, so every call agrees."""
        low, high = np.transpose(self.box)
        cells = np.rint((points - low) / (high - low) * 4096)
        phase = np.sin(cells @ np.sqrt(np.arange(self.n) * 3 + 2)) * 1e4
        return np.interp(phase - np.floor(phase), (0, 1), self.value_range)


def contraction_bound(rate: float, gap: float, steps: int, start_gap: float = 0.0) -> float:
    """|f − fₖ| for f = H + s·(f − B)∘T⁻¹, given rate ≥ |s|, gap ≥ |H − B| and start_gap ≥ |H − f₀|."""
    return math.pow(rate, steps) * (rate / (1 - rate) * gap + start_gap)


def smoothness_text(order: int | None) -> str:
    return "not proven" if order is None else f"C{order}"
