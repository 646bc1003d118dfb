"""Fits each feature to the land: the fall of a river, the grade of a road, the level of a pad or a lake.

Places are true distances from the model's south-west corner, in the unit of its heights.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fifstudio.core import Array
from fifstudio.core.lengths import rounded
from fifstudio.models import compiled
from fifstudio.models.features.feature import Feature
from fifstudio.models.features.lines import area_of, distances_along, evened, places_along
from fifstudio.models.features.outline import Outline
from fifstudio.models.features.shapes import Shape, averaged

# The usual widths as shares of the land's side, and the usual grade.
WIDTHS, GRADE = {"river": 1 / 250, "road": 1 / 500}, 0.1
# A river falls at least this steeply, so that water runs the right way in it.
LEAST_FALL = 2e-4
# The most heights along one road, whose fit takes their square in time, and along any other line.
MAX_ROAD_STATIONS, MAX_STATIONS = 2048, 2**16


@dataclass(frozen=True, eq=False)
class Land:
    """These are even samples of the whole surface before any feature is built on it."""

    table: Array
    sides: Array
    periodic: bool
    # What was last built on it. A drag changes one feature, and the others are found here.
    kept: dict[object, "Outline | Shape | None"] = field(default_factory=dict)

    @property
    def nbytes(self) -> int:
        return self.table.nbytes

    @cached_property
    def cell(self) -> float:
        return float((self.sides / (np.array(self.table.shape[::-1]) - 1)).min())

    def at(self, places: Array, built: Sequence[Shape] = ()) -> Array:
        """Give the heights, or the water's, once some shapes are `built`. They are NaN off the surface."""
        gaps, shares = np.array(self.table.shape[::-1]) - 1, places / self.sides
        shares = shares % 1 if self.periodic else shares
        cells = (scaled := shares.clip(0, 1) * gaps).astype(np.intp).clip(max=gaps - 1)
        (i, j), (u, v) = cells.T, (scaled - cells).T
        low, high = (self.table[row, i] * (1 - u) + self.table[row, i + 1] * u for row in (j, j + 1))
        heights = np.where(np.abs(shares - 0.5).max(axis=1) < 0.5 + 1e-9, low * (1 - v) + high * v, np.nan)
        held = np.zeros(len(heights))
        for shape in built:
            shape.work_in(heights, held, places[:, 0], places[:, 1], under_water=False)
        return heights

    def size_of(self, feature: Feature, ring: Array) -> float:
        """Give a line's width, or for an area a length that serves as one."""
        if feature.is_area:
            return math.sqrt(abs(area_of(ring))) / 16 or float(np.ptp(ring, axis=0).max()) / 16
        return feature.width or rounded(WIDTHS[feature.kind] * math.sqrt(self.sides.prod()), 2)

    def outline(self, feature: Feature, lines: Sequence[Array]) -> Outline:
        """Give a feature vertices enough to follow the land, and no more."""
        size = self.size_of(feature, lines[0])
        spacing = max(
            self.cell, (feature.shoulder or 8 * size) / 16, distances_along(lines[0])[-1] / MAX_STATIONS
        )
        return Outline(
            [evened(line, spacing, 0 if feature.is_area else size / 200) for line in lines], feature.is_area
        )


@dataclass(frozen=True, eq=False)
class _Section:
    """These are the heights of the land at even stations along a line, and on both sides of it."""

    stations: Array
    places: Array
    # Shaped (5, stations), from the left to the right.
    heights: Array
    # The distances along the line of its own vertices.
    vertices: Array

    @classmethod
    def of(
        cls, land: Land, built: Sequence[Shape], line: Array, aside: float, most: int
    ) -> "_Section | None":
        vertices = distances_along(line)
        stations = np.linspace(0, vertices[-1], int(np.clip(vertices[-1] / land.cell + 2, 3, most)))
        ways = np.gradient(places := places_along(line, stations), axis=0)
        across = ways[:, ::-1] * (1, -1) / np.hypot(*ways.T).clip(1e-300)[:, None]
        beside = places + np.linspace(-aside, aside, 5)[:, None, None] * across
        heights = land.at(beside.reshape(-1, 2), built).reshape(5, -1)
        if not (known := ~np.isnan(heights[2])).any():
            return None
        heights[2] = np.interp(stations, stations[known], heights[2, known])
        return cls(stations, places, np.where(np.isnan(heights), heights[2], heights), vertices)

    @property
    def step(self) -> float:
        return float(self.stations[1])

    def at_vertices(self, values: Array, ahead: float = 0.0) -> Array:
        return np.interp(self.vertices + ahead, self.stations, values)


def _water_levels(section: _Section, width: float) -> Array:
    """The water is as high as it can be if it is never to rise, nor to stand above either bank."""
    heights, stations = section.heights, section.stations
    # The true surface dips between the samples, by about as much as these bend.
    bends = np.abs(np.diff(np.pad(heights[2], 1, "reflect", reflect_type="odd"), 2))
    fall = LEAST_FALL * stations
    levels = np.minimum.accumulate(heights.min(axis=0) - 0.5 * averaged(bends, 2) + fall) - fall
    # A mean of what lies ahead rounds the steps off, and is never higher.
    count = math.ceil(width / 2 / section.step)
    rounded = averaged(np.pad(levels, (0, count), "edge"), count)[count:]
    return section.at_vertices(rounded, float(np.diff(section.vertices).max()) / 2)


def _road_levels(section: _Section, road: Feature, met: Sequence[Shape]) -> Array:
    """The road keeps as near the land as its grade allows, and meets pads and earlier roads at their heights."""
    count, (x, y) = math.ceil((road.width or 0) / section.step), section.places.T
    wanted, weights = section.heights[1:4].mean(axis=0), np.ones(len(x))
    for other in met:
        reach = other.form.half + (count + 2) * section.step * other.feature.is_area
        near = other.outline.distances(x, y, reach + 1e-9) <= reach
        weights[near] = 1e8 if other.feature.is_area else 1e4
        wanted[near] = other.feature.level if other.feature.is_area else wanted[near]
    fitted = np.empty(len(x))
    compiled.awaited("features").fit_within_grade(fitted, wanted, weights, (road.grade or 0) * section.step)
    return section.at_vertices(averaged(fitted, count))


def _lake_level(land: Land, outline: Outline, shore: Array, rivers: Sequence[Outline]) -> float:
    """Most of the shore is above the water already, and so is each river until it last runs into the lake."""
    level = float(np.quantile(shore, 0.25))
    for line in (river.lines[0] for river in rivers):
        outside = outline.distances(line[:, 0], line[:, 1], land.cell) >= land.cell
        upstream = outside & (np.arange(len(line)) < np.flatnonzero(~outside).max(initial=0))
        level = float(np.fmin.reduce(land.at(line[upstream]), initial=level))
    return level


def _widest_half(outline: Outline) -> float:
    (x, y), sides = np.linspace(outline.box[0], outline.box[1], 33).T, np.ptp(outline.box, axis=0)
    return max(-float(outline.distances(x, y[:, None], sides.max()).min()), float(sides.min()) / 64)


def fitted(
    land: Land,
    feature: Feature,
    outline: Outline,
    built: Sequence[Shape],
    pads: Sequence[Shape] = (),
    rivers: Sequence[Outline] = (),
) -> Shape | None:
    """Fit a feature to the land as the earlier ones have `built` it. It is None if its line misses the surface.

    A road is also given all the `pads`, and a lake the `rivers`.
    """
    kind, size, shelf = feature.kind, land.size_of(feature, outline.lines[0]), 0.0
    aside, most = (
        (0.75 if kind == "river" else 1) * size,
        MAX_ROAD_STATIONS if kind == "road" else MAX_STATIONS,
    )
    sections = [_Section.of(land, built, line, aside, most) for line in outline.lines]
    if (
        sections[0] is None
        and feature.is_area
        and outline.distances(land.sides[:1] / 2, land.sides[1:] / 2, 1)[0] < 0
    ):
        # It covers the whole surface, so that its shoulder shows nowhere.
        everywhere = np.full((5, 2), np.nanmean(land.table))
        sections[0] = _Section(np.arange(2.0), land.sides, everywhere, distances_along(outline.lines[0]))
    if (first := sections[0]) is None:
        return None
    found = [
        each or replace(first, vertices=distances_along(line))
        for each, line in zip(sections, outline.lines, strict=True)
    ]
    if kind == "river":
        feature = replace(
            feature, width=size, depth=rounded(size / 10, 2) if feature.depth is None else feature.depth
        )
        tops = [_water_levels(first, size)]
    elif kind == "road":
        feature = replace(feature, width=size, grade=GRADE if feature.grade is None else feature.grade)
        tops = [
            _road_levels(first, feature, [*(each for each in built if each.feature.kind == "road"), *pads])
        ]
    else:
        level, freeboard = feature.level, 0.0
        if level is None:
            shore = first.heights[2]
            level = _lake_level(land, outline, shore, rivers) if kind == "lake" else float(shore.mean())
        if kind == "lake":
            shelf = _widest_half(outline)
            depth = rounded(shelf / 12, 2) if feature.depth is None else feature.depth
            feature, freeboard = replace(feature, depth=depth), size / 40
        feature, tops = (
            replace(feature, level=level),
            [np.full(len(line), level + freeboard) for line in outline.lines],
        )
    lands = [each.at_vertices(each.heights[2]) for each in found]
    tilts = [each.at_vertices(np.ptp(each.heights, axis=0) / 2) for each in found]
    return Shape(feature, outline, tops, lands, tilts, size, float(land.sides.min()) / 8, shelf)
