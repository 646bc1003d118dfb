"""`Works` are all the features of one surface, fitted to its land and ready to be worked into its heights."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TypeVar, cast

import numpy as np

from fifstudio.core import Array, checkpoint, in_parallel
from fifstudio.models.features.feature import Feature, Features
from fifstudio.models.features.junctions import joined
from fifstudio.models.features.outline import Outline, widened
from fifstudio.models.features.shapes import Shape
from fifstudio.models.features.survey import Land, fitted

# The samples of a lattice, and the loose points, that one thread takes at a time.
SAMPLES, POINTS = 2**18, 4096
# A feature is fitted to at most this many others, or a dense network would take the square of its size in time.
MAX_NEIGHBOURS = 16
_Made = TypeVar("_Made", bound=Outline | Shape | None)
Window = tuple[slice, slice] | tuple[np.ndarray]


@dataclass(frozen=True, eq=False)
class Plan:
    """This turns a model's x and y into true distances from its south-west corner."""

    corner: Array
    scale: Array
    sides: Array
    periodic: bool

    def lines(self, feature: Feature) -> list[Array]:
        return [(line - self.corner) * self.scale for line in feature.lines]

    def places(self, x: Array, y: Array) -> tuple[Array, Array]:
        return (x - self.corner[0]) * self.scale[0], (y - self.corner[1]) * self.scale[1]

    def windows(self, boxes: Array, x: Array, y: Array) -> Iterator[tuple[int, Window, Array, Array]]:
        """For each box that holds some of the places, give its number, their index and their x and y.

        The places are loose points, or a lattice if `y` is a column. On a tile, a box comes round again.
        """
        shifts = np.array(list(itertools.product(*[(0, -1, 1) if self.periodic else (0,)] * 2))) * self.sides
        low, high = boxes[:, None, 0] + shifts, boxes[:, None, 1] + shifts
        reached = (low <= (np.nanmax(x), np.nanmax(y))) & (high >= (np.nanmin(x), np.nanmin(y)))
        for k, copy in np.argwhere(reached.all(axis=2)).tolist():
            (west, south), (east, north), (dx, dy) = low[k, copy], high[k, copy], shifts[copy]
            if y.ndim == 2:
                rows, columns = (
                    slice(*y[:, 0].searchsorted([south, north])),
                    slice(*x.searchsorted([west, east])),
                )
                if rows.start < rows.stop and columns.start < columns.stop:
                    yield k, (rows, columns), x[columns] - dx, y[rows] - dy
            elif len(at := np.flatnonzero((x >= west) & (x <= east) & (y >= south) & (y <= north))):
                yield k, (at,), x[at] - dx, y[at] - dy


def _touching(boxes: Array, box: Array) -> list[int]:
    """Number the boxes that touch one. Of more than MAX_NEIGHBOURS, those that hold it most deeply are kept."""
    depths = np.minimum(box[1] - boxes[:, 0], boxes[:, 1] - box[0]).min(axis=1)
    near = np.flatnonzero(depths >= 0)
    return np.sort(near[np.argsort(-depths[near], kind="stable")[:MAX_NEIGHBOURS]]).tolist()


@dataclass(frozen=True, eq=False)
class Works:
    plan: Plan
    # By their features, in the order in which they are built.
    shapes: dict[Feature, Shape]

    @classmethod
    def of(cls, features: Features, plan: Plan, land: Land) -> "Works":
        """Fit the features to the land, each after those before it. Lakes come first, since rivers cut their rims."""
        kept: dict[object, Outline | Shape | None] = {}
        known = dict(land.kept)

        def recalled(key: object, make: Callable[[], _Made]) -> _Made:
            checkpoint()
            known[key] = kept[key] = made = cast(_Made, known[key]) if key in known else make()
            return made

        def outline_of(each: Feature) -> Outline:
            return recalled(each, lambda: land.outline(each, plan.lines(each)))

        def fit(each: Feature, *others: Sequence[Shape | Outline]) -> Shape | None:
            make = partial(fitted, land, each, outline_of(each), *others)  # type: ignore[arg-type]
            return recalled((each, *map(tuple, others)), make)

        def near(others: Sequence[_Made], boxes: Array, each: Feature) -> list[_Made]:
            outline = outline_of(each)
            margin = land.size_of(each, outline.lines[0]) + 3 * land.cell
            return [others[k] for k in _touching(boxes.reshape(-1, 2, 2), widened(outline.box, margin))]

        rivers = [outline_of(each) for each in features.shown("river")]
        # A pad's level owes nothing to the others, so that an earlier road can meet it too.
        pads = {each: shape for each in features.shown("pad") if (shape := fit(each, ()))}
        river_boxes, pad_boxes = (
            np.array([each.box for each in rivers]),
            np.array([each.box for each in pads.values()]),
        )

        def build(before: dict[Feature, Shape]) -> dict[Feature, Shape]:
            """Build them all, with no river higher than `before`."""
            shapes: dict[Feature, Shape] = {}
            built, boxes = list[Shape](), np.empty((len(features), 2, 2))
            later = {each: shape for each, shape in before.items() if each.kind == "river"}
            later_boxes = np.array([shape.box for shape in later.values()])
            for each in (*features.shown("lake"), *features.shown("river", "road", "pad")):
                met = near([*pads.values()], pad_boxes, each) if each.kind == "road" else ()
                feeding = near(rivers, river_boxes, each) if each.kind == "lake" else ()
                under = near(built, boxes[: len(built)], each)
                if later.pop(each, None) is not None:
                    # A later river's valley would otherwise leave this one on an aqueduct.
                    under += near([*later.values()], later_boxes[len(later_boxes) - len(later) :], each)
                if shape := pads.get(each) or fit(each, under, met, feeding):
                    if (
                        each.kind == "river"
                        and each in before
                        and (tops := before[each].tops[0]) is not shape.tops[0]
                    ):
                        shape = replace(shape, tops=[np.minimum(shape.tops[0], tops)])
                    shapes[each], boxes[len(built)] = shape, shape.box
                    built.append(shape)
            flowing = {each: shape for each, shape in shapes.items() if each.kind == "river"}
            return shapes | dict(zip(flowing, joined([*flowing.values()]), strict=True))

        shapes = build({})
        if len(rivers) > 1:
            # Each river's valley has lowered the land under the others.
            shapes = build(shapes)
        land.kept.clear()
        land.kept.update(kept)
        return cls(plan, shapes)

    @property
    def nbytes(self) -> int:
        return 200 * sum(len(top) for shape in self.shapes.values() for top in shape.tops)

    @cached_property
    def _boxes(self) -> Array:
        return np.reshape([shape.box for shape in self.shapes.values()], (-1, 2, 2))

    def reaching(
        self, x: Array, y: Array, margin: float = 0.0
    ) -> Iterator[tuple[Shape, Window, Array, Array]]:
        """Go through the shapes that come within a margin of some true places, as `Plan.windows` does."""
        shapes = list(self.shapes.values())
        for k, *window in self.plan.windows(widened(self._boxes, margin), x, y):
            yield shapes[k], *window  # type: ignore[misc]

    def work_in(self, heights: Array, x: Array, y: Array) -> None:
        """Change the heights at the model's own x and y: loose points, or a lattice if `y` is a column."""
        x, y = self.plan.places(x, y)

        def work(part: slice) -> None:
            strip, held = heights[part], np.zeros(heights[part].shape)
            for shape, window, xs, ys in self.reaching(x if y.ndim == 2 else x[part], y[part]):
                shape.work_in(z := strip[window], kept := held[window], xs, ys)
                if y.ndim == 1:
                    strip[window], held[window] = z, kept

        if self.shapes:
            in_parallel(work, len(heights), SAMPLES // len(x) + 1 if y.ndim == 2 else POINTS)
