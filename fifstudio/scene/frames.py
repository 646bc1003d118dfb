"""A frame is everything needed to draw a model once, as plain arrays. Workers make them."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fifstudio.analysis.water import Water
from fifstudio.appearance.charts import Chart
from fifstudio.appearance.colouring import Legend
from fifstudio.appearance.view import View
from fifstudio.core import Array, Box, Floats, Indices, Mask, Pixels
from fifstudio.core.units import Units
from fifstudio.models import Model, OnGrid
from fifstudio.models.parts import symbol
from fifstudio.models.section import component_names

MAX_KNOTS = 20_000


@dataclass(frozen=True, eq=False)
class Shape:
    """Triangles, or loose points, in the unit cube of the frame's bounds.

    The graphics card works in float32, which would ruin map coordinates given as they are.
    """

    points: Floats
    # Positions on the colour map, 0 to 1.
    shades: Floats
    triangles: NDArray[np.int32] | None = None
    normals: Floats | None = None
    # sRGB over the unit square, with the light already in it.
    texture: Pixels | None = None
    # In place of the shades: sRGB and alpha at each point.
    colours: Pixels | None = None
    # Fewer triangles under the same texture, for a picture that is moving.
    coarse: "Shape | None" = None


class Tag(NamedTuple):
    """The number of a region or of a domain, and where it stands in true values."""

    text: str
    point: Array
    of_domain: bool

    @property
    def colour(self) -> str:
        return "#ffb45c" if self.of_domain else "#ffffff"


@dataclass(frozen=True, eq=False, kw_only=True)
class Frame:
    model: Model
    view: View
    size: tuple[int, ...]
    accuracy: str
    units: Units = Units()
    # (low, high) in true values for each drawn axis; the last is upward.
    bounds: Array
    names: tuple[str, ...]
    # For a volume, the ends of the scale that the isosurface's level is set on.
    levels: tuple[float, float] = (0.0, 1.0)
    caption: str = ""
    # Whether it is one of a turntable's, which all need the same camera distance.
    turning: bool = False
    # Something that the user should know about this picture.
    warning: str = ""
    # The same, where nothing is amiss.
    remark: str = ""
    # The knots in view: their numbers, and where they are drawn in true values.
    knot_numbers: Indices = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    knots: Array = field(default_factory=lambda: np.empty((0, 3)))
    tags: tuple[Tag, ...] = ()

    @property
    def in_plane(self) -> bool:
        """Whether it shows an outline, whose bounds and knots are x and y."""
        return self.view.in_plane(self.model)


@dataclass(frozen=True, eq=False, kw_only=True)
class Frame3D(Frame):
    shapes: tuple[Shape, ...]
    legend: Legend
    # Curves on the surface as (count, points, 3) in true values, NaN where they break off.
    lines: Array | None = None
    domain_lines: Array | None = None
    # Heights on an even lattice over the bounds, for finding what the mouse points at.
    relief: Array | None = None
    # The rivers and lakes that it shows.
    water: Water | None = None
    # Which of its knots a feature overrides.
    overridden: Mask | None = None
    # The classical interpolant, to stand beside it.
    twin: "Frame3D | None" = None


@dataclass(frozen=True, eq=False, kw_only=True)
class ChartFrame(Frame):
    chart: Chart


def knots_in_view(model: Model, view: View, box: Box) -> tuple[Indices, Array]:
    """Find the knots in the box that have values: their numbers, and (count, n + 1) coordinates and values."""
    numbers = model.knots_within(box, MAX_KNOTS)
    places, is_data = model.knot_points(numbers), isinstance(model, OnGrid) and view.steps is None
    values = model.values.ravel()[numbers] if is_data else model(places, view.steps)
    return numbers[~np.isnan(values)], np.column_stack([places, values])[~np.isnan(values)]


def height_names(model: Model, view: View, usual: str = "z") -> list[str]:
    """Name what is drawn upward, for each of the model's components."""
    if view.show != "f":
        return (
            [f"{symbol(view.show)}, {name}" for name in component_names(model)]
            if model.value_shape
            else [symbol(view.show)]
        )
    return component_names(model) if model.value_shape else [usual]


def in_unit_cube(points: Array, bounds: Array) -> Floats:
    return ((points - bounds[:, 0]) / (bounds[:, 1] - bounds[:, 0])).astype(np.float32)


def vertex_normals(points: Floats, triangles: NDArray[np.int32]) -> Floats:
    a, b, c = (points[triangles[:, corner]] for corner in range(3))
    faces = np.cross(b - a, c - a)
    sums = [sum(np.bincount(corner, part, len(points)) for corner in triangles.T) for part in faces.T]
    normals = np.stack(sums, axis=1)
    return (normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)).astype(np.float32)


def rebased(frame: Frame3D, like: Frame3D) -> Frame3D:
    """Give the frame another's axes and colour scale, so that the two can be compared."""
    old, (low, high) = frame.legend, frame.bounds.T
    legend = old if old.signed else like.legend

    def moved(shape: Shape) -> Shape:
        normals = shape.normals
        if normals is not None:
            normals = (normals * np.ptp(like.bounds, axis=1) / (high - low)).astype(np.float32)
        points = in_unit_cube(low + shape.points * (high - low), like.bounds)
        shades = legend.shades(old.low + shape.shades.astype(float) * (old.high - old.low))
        coarse = shape.coarse and moved(shape.coarse)
        return replace(shape, points=points, shades=shades, normals=normals, coarse=coarse)

    shapes, twin = tuple(map(moved, frame.shapes)), frame.twin and rebased(frame.twin, like)
    return replace(frame, bounds=like.bounds, legend=legend, shapes=shapes, twin=twin)


def held_like(view: View, frame: Frame) -> View:
    """Adjust a view so that its baked colours and walls suit the axes and the colour scale of this frame."""
    if not isinstance(frame, Frame3D) or frame.model.n != 2 or view.window:
        return view
    ends = None if frame.legend.signed else (frame.legend.low, frame.legend.high)
    heights = frame.bounds[2, 0], frame.bounds[2, 1]
    return replace(view, heights=heights, colour_range=view.colour_range or ends)
