"""This module brings an area into the coordinates of the data, and finds what lies within it."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fifstudio.core import Array, InputError, Mask
from fifstudio.core.units import metres_in
from fifstudio.io.crs import crs_of, frame_of, gdal
from fifstudio.io.readers.areas import LONLAT, Area
from fifstudio.io.readers.polygons import (
    Polygon,
    bounds_of,
    cells_inside,
    clipped,
    densified,
    points_inside,
    rectangle,
)
from fifstudio.project import Georeference

if TYPE_CHECKING:
    from rasterio.crs import CRS

# An edge that crosses the whole area is bent in this many steps.
_STEPS = 512


@dataclass(frozen=True, eq=False)
class Crop:
    """An area in the data's own x and y."""

    field: str
    polygons: Sequence[Polygon]
    # What lies this close to the edge counts as inside, since coordinates are rounded.
    slack: float
    notes: tuple[str, ...]

    def shares(self, axes: Sequence[Array]) -> tuple[float, ...]:
        """Returns the smallest part of a grid that holds the area, as the `crop` of ImportOptions."""
        ends = bounds_of(self.polygons) + np.array([[-1], [1]]) * self.slack
        found = np.transpose([np.searchsorted(np.sort(axis), ends[:, k]) for k, axis in enumerate(axes)])
        if (counts := found[1] - found[0]).min() < 3:
            cause = f"the area holds only {counts[0]} × {counts[1]} heights"
            raise InputError.at(self.field, f"{cause}; make it at least 3 wide each way")
        return tuple((found / [len(axis) for axis in axes]).ravel().tolist())

    def cells(self, axes: Sequence[Array]) -> Mask:
        return cells_inside(self.polygons, axes[0], axes[1], self.slack)

    def points(self, points: Array) -> Mask:
        return points_inside(self.polygons, points, self.slack)


def _round_the_globe(polygons: Sequence[Polygon]) -> list[Polygon]:
    """Longitudes may run from −180 or from 0, or on across 180, so each polygon is also tried a turn either way."""
    return [[ring + np.array([turn, 0]) for ring in rings] for rings in polygons for turn in (0, -360, 360)]


def _widened(bounds: Array, share: float) -> Array:
    return bounds + np.array([[-share], [share]]) * np.ptp(bounds, axis=0).max()


def _near(polygons: Sequence[Polygon], source: "CRS", target: "CRS", bounds: Array) -> Sequence[Polygon]:
    """Cuts away the longitudes and latitudes far from the data, which its projection may not reach."""
    from rasterio.warp import transform_bounds

    west, south, east, north = transform_bounds(target, source, *bounds.ravel())
    reach = np.array([(west, south), (east + 360 * (east < west), north)])
    return (
        clipped(_round_the_globe(polygons), _widened(reach, 0.05)) if np.isfinite(reach).all() else polygons
    )


def _reprojected(polygons: Sequence[Polygon], source: "CRS", target: "CRS", bounds: Array) -> list[Polygon]:
    from rasterio.warp import transform

    if source.is_geographic and not target.is_geographic:
        polygons = _near(polygons, source, target, bounds)
    if not polygons:
        return []
    longest = np.ptp(bounds_of(polygons), axis=0).max() / _STEPS or 1.0
    rings = [densified(ring, longest) for polygon in polygons for ring in polygon]
    moved = np.transpose(transform(source, target, *np.vstack(rings).T))
    if not np.isfinite(moved).all():
        raise ValueError
    parts = iter(np.split(moved, np.cumsum([len(ring) for ring in rings])))
    result: list[Polygon] = [[next(parts) for _ in polygon] for polygon in polygons]
    for polygon in result if target.is_geographic else ():
        for ring in polygon:
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)
            ring[:, 0] -= 360 * round((ring[:, 0].mean() - polygon[0][:, 0].mean()) / 360)
    return result


def _in_system(area: Area, target: "CRS", bounds: Array) -> Sequence[Polygon]:
    """`bounds` are those of the data, in the `target` system."""
    with gdal() as rasterio:
        try:
            sources = [rasterio.crs.CRS.from_authority(*area.system.split(":"))]
        except ValueError:
            cause = f"its coordinate system, {area.system:.40}, is not known"
            raise InputError.at(area.field, f"{cause}; save it in one such as EPSG:4326") from None
        if area.system == LONLAT:
            # Another planet has longitudes and latitudes of its own.
            described = target.to_dict(projjson=True)
            body = rasterio.crs.CRS.from_user_input(json.dumps(described.get("base_crs", described)))
            sources += [body] * body.is_geographic
        for source in sources:
            # GDAL's errors for this share no class.
            with suppress(Exception):
                return (
                    area.polygons if source == target else _reprojected(area.polygons, source, target, bounds)
                )
    cause = "the area cannot be converted to the data's coordinate system"
    raise InputError.at(area.field, f"{cause}; check where it lies, or give it in the data's own x and y")


def _span_text(bounds: Array) -> str:
    (west, south), (east, north) = bounds
    return f"x {west:.9g} to {east:.9g} and y {south:.9g} to {north:.9g}"


def crop_for(area: Area, places: Sequence[Array], reference: Georeference | None, unit: str = "") -> Crop:
    """Places an area on data whose x and y are `places`, and refuses one that misses it."""
    bounds = np.array([[end(axis) for axis in places] for end in (np.nanmin, np.nanmax)])
    frame = frame_of(reference)
    on_map = bounds_of([[rectangle(*bounds.ravel())[0] @ frame[:, :2].T + frame[:, 2]]])
    crs, polygons, notes = crs_of(reference), area.polygons, []
    is_placed = bool(crs and (crs.is_geographic or crs.is_projected))
    in_degrees = bool(crs and crs.is_geographic)
    if area.system and crs and is_placed:
        polygons = _in_system(area, crs, on_map)
    elif area.system:
        in_degrees = area.system in (LONLAT, "EPSG:4326")
        could_be = bool((np.abs(on_map) <= (361, 91)).all()) and not metres_in(unit)
        if in_degrees and not could_be and not area.is_assumed:
            cause = "the data names no coordinate system, and its x and y are no degrees"
            raise InputError.at(area.field, f"{cause}; give the area in its own {_span_text(on_map)}")
        in_degrees = in_degrees and could_be
        notes.append("The data names no coordinate system, so it was taken to be in that of the area.")
    elif area.is_assumed and is_placed:
        notes.append("The polygon names no coordinate system, so it was taken to be in that of the data.")
    asked = bounds_of(area.polygons)
    polygons = _round_the_globe(polygons) if in_degrees else polygons
    back = np.linalg.inv(frame[:, :2]).T
    slack = 1e-9 * np.ptp(bounds, axis=0).max() + 1e-14 * np.abs(on_map).max()
    turned = [[(ring - frame[:, 2]) @ back for ring in polygon] for polygon in polygons]
    if not (polygons := clipped(turned, _widened(bounds, 1e-6))):
        cause = f"the area, at {_span_text(asked)}, misses the data, at {_span_text(on_map)}"
        raise InputError.at(
            area.field, f"{cause}; check its coordinate system, and that x or longitude is first"
        )
    return Crop(area.field, polygons, float(slack), tuple(notes))
