"""The one way from a model to samples. Pictures, meshes and rasters all ask with a `Request`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fifstudio.appearance.first_view import data_view
from fifstudio.appearance.view import View
from fifstudio.core import Array
from fifstudio.models import Model, OnGrid
from fifstudio.models.base import Size, Slabs
from fifstudio.models.lattice import BoxLike, Lattice, Mesh
from fifstudio.models.parts import Part, part
from fifstudio.models.section import DRAWN_AXES, Section, section
from fifstudio.project.project import Project

# Samples along each axis of a curve, a surface and a volume. More axes get about a million in all.
_DEFAULT_SIZES = {1: 4097, 2: 513, 3: 65}


def flooded(heights: Array, sea: float | None) -> Array:
    """Raise the heights that lie under the sea to its level. Holes stay holes."""
    return heights if sea is None else np.maximum(heights, sea)


def is_measured(model: Model) -> bool:
    """Tell whether a table has so many knots that it is taken for measured data, whose cells are kept."""
    return isinstance(model, OnGrid) and min(map(len, model.axes)) > 32


def default_size(model: Model) -> tuple[int, ...]:
    """Choose how many samples to take of the whole of a model, where the user has not said."""
    if isinstance(model, Part) or (isinstance(model, Section) and model.n < 3):
        return default_size(model.of)
    about = _usual_side(model.n)
    if not (isinstance(model, OnGrid) and model.n < 3 and is_measured(model)):
        return model.natural_size(about)
    # Measured data never gets fewer samples than it has, and its cells keep their shape.
    parts = 2 ** max(round(np.log2(about / (max(map(len, model.axes)) - 1))), 0)
    # An outline is drawn, not measured, and would have no detail at its knots alone.
    parts = max(parts, 8) if model.is_outline and model.values.size < 2**20 else parts
    return tuple((len(axis) - 1) * parts + 1 for axis in model.axes)


def _usual_side(n: int) -> int:
    return _DEFAULT_SIZES.get(n, 2 ** (20 // n) + 1)


@dataclass(frozen=True, eq=False)
class Request:
    """Says which samples of a model are wanted. The fields mean what they do in `ExportOptions`."""

    model: Model
    size: Size | None = None
    box: BoxLike | None = None
    steps: int | None = None
    start: str = "H"
    component: int = 0
    fixed: Sequence[float] | None = None
    sea: float | None = None
    # Asks for every component and every axis, and not only for what can be drawn.
    whole: bool = False
    show: str = "f"

    @classmethod
    def of_view(cls, model: Model, view: View, about: int) -> "Request":
        """Ask for what the view shows, with about this many samples along each axis."""
        size = (about,) * model.n if view.window else model.natural_size(about)[:DRAWN_AXES]
        return cls(
            model,
            size,
            view.window,
            view.steps,
            view.start,
            view.component,
            view.fixed(model),
            show=view.show,
        )

    @cached_property
    def source(self) -> Model:
        """The model that is sampled: the part that is asked for, whole or as its section."""
        shown = part(self.model, self.show)
        return shown if self.whole else section(shown, self.component, self.fixed)

    @cached_property
    def lattice(self) -> Lattice:
        size = self.size
        if size is None:
            # A size that suits the knots suits only the whole box.
            size = default_size(self.source) if self.box is None else _usual_side(self.source.n)
        return Lattice.checked(size, self.box, self.source.box)

    @property
    def is_tile(self) -> bool:
        """Whether the samples are one whole period, so that their opposite edges are the same ground."""
        return getattr(self.model, "periodic", False) and self.lattice.box == self.source.box

    def _flooded(self, values: Array) -> Array:
        if self.sea is None or self.model.n != 2:
            return values
        if not self.source.value_shape:
            return flooded(values, self.sea)
        return np.where(np.arange(values.shape[-1]) == self.component, flooded(values, self.sea), values)

    def slabs(self) -> Slabs:
        """Give a function from a slice of rows to their samples, so that the whole need not fit in memory."""
        slab = self.source.slabs(self.lattice.size, self.lattice.box, self.steps, self.start)
        return lambda rows: self._flooded(slab(rows))

    def values(self) -> Array:
        """Give all the samples, with x last."""
        return self.slabs()(slice(0, self.lattice.shape[0]))

    def mesh(self) -> Mesh:
        """Give the triangles of a surface."""
        mesh = self.source.mesh(self.lattice.size, self.box, self.steps, self.start)
        raster = None if mesh.raster is None else self._flooded(mesh.raster)
        return replace(mesh, values=self._flooded(mesh.values), raster=raster)


def view_for(project: Project, request: Request) -> View:
    """Give the project's view, set to show what the request asks for."""
    model = project.model
    view = View.restored(project.view or data_view(model, project.units), model).suited_to(model)
    view = replace(view, steps=request.steps, start=request.start, show=request.show)
    if request.box is not None:
        window = Lattice.checked(2, request.box, request.source.box).box
        view = replace(view, window=None if window == request.source.box else window)
    if request.component:
        view = replace(view, component=request.component, planar=False)
    if request.fixed:
        held = zip(request.fixed, model.box[DRAWN_AXES:], strict=True)
        shares = [(at - low) / (high - low) for at, (low, high) in held]
        view = replace(view, position=(*map(view.share_on, range(DRAWN_AXES)), *shares))
    return view if request.sea is None else replace(view, sea=request.sea)
