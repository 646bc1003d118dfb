"""Reads and writes coordinate systems, through rasterio."""

import io
import json
import math
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from fifstudio.core import Box
from fifstudio.core.units import Units, ground_scale, is_degrees, metres_in, unit_label
from fifstudio.project import Georeference

_KEYS, _DOUBLES, _TEXT = 34735, 34736, 34737
# A map whose scale is true within this share, as UTM's is, keeps its own distances.
TRUE_ENOUGH = 0.005
# The degrees by which x and y may miss a right angle on the ground without a warning.
SQUARE_ENOUGH = 3

if TYPE_CHECKING:
    from rasterio.crs import CRS


@contextmanager
def gdal(**settings: str | int) -> Iterator[ModuleType]:
    """Give rasterio, kept off the network and quiet about files that have no place on Earth."""
    # PROJ reads this from the environment alone.
    os.environ.setdefault("PROJ_NETWORK", "OFF")
    import rasterio
    import rasterio.io

    with rasterio.Env(CPL_VSIL_CURL_ALLOWED_FILENAME="none", **settings), warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        warnings.simplefilter("ignore", PendingDeprecationWarning)
        yield rasterio


def _of_geo_keys(rasterio: ModuleType, reference: Georeference) -> "CRS | None":
    """GDAL reads the keys from a TIFF of one pixel."""
    from PIL import Image, TiffImagePlugin

    tags = TiffImagePlugin.ImageFileDirectory_v2()
    for tag, kind, value in (
        (_KEYS, 3, reference.geo_keys),
        (_DOUBLES, 12, reference.geo_doubles),
        (_TEXT, 2, reference.geo_text),
    ):
        if value:
            tags.tagtype[tag], tags[tag] = kind, value
    Image.new("L", (1, 1)).save(stream := io.BytesIO(), "TIFF", tiffinfo=tags)
    with rasterio.io.MemoryFile(stream.getvalue()) as file, file.open(driver="GTiff") as dataset:
        return dataset.crs


def _of_prj(rasterio: ModuleType, text: str) -> "CRS | None":
    """GDAL reads it beside a grid of one cell, which covers ArcInfo's older form too."""
    grid = b"ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n0\n"
    with rasterio.io.MemoryFile(grid, filename="a.asc") as file:
        folder = file.name.split("/")[-2]
        with (
            rasterio.io.MemoryFile(text.encode(errors="replace"), folder, "a.prj"),
            file.open(driver="AAIGrid") as dataset,
        ):
            return dataset.crs


def crs_of(reference: Georeference | None) -> "CRS | None":
    """Give the coordinate system of a georeference, or None if it has none that GDAL understands."""
    if reference is None or not (reference.wkt or reference.geo_keys):
        return None
    with gdal(GTIFF_REPORT_COMPD_CS=True) as rasterio, suppress(ValueError, OSError):
        if reference.geo_keys and (crs := _of_geo_keys(rasterio, reference)):
            return crs
        crs = (
            rasterio.crs.CRS.from_wkt(reference.wkt)
            if "[" in reference.wkt
            else _of_prj(rasterio, reference.wkt)
        )
        # A .prj names no code, and other programs look for one.
        code = crs and "AUTHORITY" not in reference.wkt and crs.to_epsg()
        return rasterio.crs.CRS.from_epsg(code) if code else crs
    return None


def fits_in_geotiff(reference: Georeference | None) -> bool:
    """Whether a GeoTIFF's keys can hold the system. GDAL drops one that they cannot, such as a rotated pole."""
    if not (crs := crs_of(reference)):
        return False
    with gdal(GDAL_PAM_ENABLED="NO") as rasterio, rasterio.io.MemoryFile() as file:
        file.open("GTiff", 1, 1, 1, crs, dtype="uint8").close()
        with file.open(driver="GTiff") as dataset:
            return bool(dataset.crs)


def frame_of(reference: Georeference | None) -> np.ndarray:
    """Give the 2 × 3 matrix that takes a model's (x, y, 1) on to the map. Only a rotated grid's changes them."""
    return np.reshape((reference and reference.frame) or np.eye(3)[:2], (2, 3))


def epsg_reference(code: int) -> Georeference:
    with gdal() as rasterio:
        return Georeference(rasterio.crs.CRS.from_epsg(code).to_wkt())


def prj_text(reference: Georeference) -> str:
    """Give the text of a .prj file, in ESRI's dialect. Text that came from a .prj goes back as it came."""
    if (
        reference.geo_keys or "AUTHORITY" in reference.wkt or "ID[" in reference.wkt.replace("SPHEROID[", "")
    ) and (crs := crs_of(reference)):
        with gdal(), suppress(ValueError):
            return crs.to_wkt(version="WKT1_ESRI")
    return reference.wkt


def _parts(crs: "CRS") -> list[dict[str, Any]]:
    """Describe the horizontal system, and then any vertical one."""
    described = crs.to_dict(projjson=True)
    return [part.get("source_crs", part) for part in described.get("components", [described])]


def _axes(crs: "CRS | None") -> list[dict[str, Any]]:
    with gdal(), suppress(ValueError):
        if crs:
            return [
                axis for part in _parts(crs) for axis in part.get("coordinate_system", {}).get("axis", ())
            ]
    return []


def units_of(crs: "CRS | None") -> Units:
    names = [unit if isinstance(unit := axis.get("unit", ""), str) else unit["name"] for axis in _axes(crs)]
    xy, _, z, *_ = *(unit_label(name).replace("unknown", "") for name in names), "", "", ""
    return Units(xy, z)


def counts_downward(crs: "CRS | None") -> bool:
    """Whether the system's third axis is a depth."""
    return any(axis.get("direction") == "down" for axis in _axes(crs))


def _metres(length: Any) -> float:
    if not isinstance(length, dict):
        return float(length)
    return float(
        length["value"] * (1 if isinstance(length["unit"], str) else length["unit"]["conversion_factor"])
    )


def _on_ellipsoid(shape: dict[str, Any], longitudes: np.ndarray, latitudes: np.ndarray) -> np.ndarray:
    """Give the places in space, in metres, of points on a body. The angles are in radians."""
    major = _metres(shape.get("semi_major_axis") or shape["radius"])
    minor = _metres(shape["semi_minor_axis"]) if "semi_minor_axis" in shape else major
    minor *= 1 - 1 / (shape.get("inverse_flattening") or math.inf)
    cos, sin = np.cos(latitudes), np.sin(latitudes)
    across, up = np.array([major**2 * cos, minor**2 * sin]) / np.hypot(major * cos, minor * sin)
    return np.column_stack([across * np.cos(longitudes), across * np.sin(longitudes), up])


def _ground_steps(crs: "CRS", places: np.ndarray) -> np.ndarray:
    """Give the steps in space, in metres, from the first of some places of the map to each of the others."""
    from rasterio.warp import transform

    flat = _parts(crs)[0]
    body = flat.get("base_crs", flat)
    if body is not flat:
        places = np.transpose(
            transform(*(type(crs).from_user_input(json.dumps(each)) for each in (flat, body)), *places.T)
        )
    unit = body["coordinate_system"]["axis"][0]["unit"]
    radians = math.pi / 180 if isinstance(unit, str) else unit["conversion_factor"]
    points = _on_ellipsoid((body.get("datum") or body["datum_ensemble"])["ellipsoid"], *(places * radians).T)
    return points[1:] - points[0]


def _unit_steps(units: Units, reference: Georeference | None, box: Box) -> np.ndarray | None:
    """Give the steps in space that one unit of x and one of y make at the middle of a surface, if they are known."""
    if len(box) != 2 or not (reference and (crs := crs_of(reference))) or units.xy != units_of(crs).xy:
        return None
    step = np.ptp(box, axis=1).min() / 1000
    places = np.mean(box, axis=1) + step * np.array([(0, 0), (1, 0), (0, 1)])
    places = np.pad(places, ((0, 0), (0, 1)), constant_values=1) @ frame_of(reference).T
    # A local system has no body, and a place can lie off its map. GDAL's errors for that share no class.
    with gdal(), suppress(Exception):
        steps = _ground_steps(crs, places) / step
        if np.isfinite(steps).all() and steps.any(axis=1).all():
            return steps
    return None


def on_the_ground(units: Units, reference: Georeference | None, box: Box) -> Units:
    """Note how long x and y really are at the middle of a surface, if its coordinate system distorts them."""
    if (steps := _unit_steps(units, reference, box)) is None:
        return units
    lengths = np.linalg.norm(steps, axis=1)
    if np.abs(lengths / ground_scale(units, box, "m")[:2] - 1).max() <= TRUE_ENOUGH:
        return units
    return replace(units, ground=(units.xy, float(lengths[0]), float(lengths[1])))


def distortion_note(units: Units, box: Box) -> list[str]:
    if not units.ground:
        return []
    if not (metres_in(units.xy) or is_degrees(units.xy)):
        return [
            f"One {units.xy} on the ground is {units.ground[1]:.6g} m along x and {units.ground[2]:.6g} m along y."
        ]
    usual = ground_scale(replace(units, ground=None), box, "m")[:2]
    x, y = np.array(units.ground[1:]) / usual
    whose = "the map's" if metres_in(units.xy) else "the Earth's"
    return [
        f"Distances on the ground are {x:.3g} times {whose} along x and {y:.3g} times along y. These are used."
    ]


def skew_note(units: Units, reference: Georeference | None, box: Box) -> list[str]:
    """Warn if x and y are not square on the ground, which no scale along either can make up for."""
    if (steps := _unit_steps(units, reference, box)) is None:
        return []
    cosine = abs(steps[0] @ steps[1]) / np.linalg.norm(steps, axis=1).prod()
    if (angle := math.degrees(math.acos(min(cosine, 1)))) > 90 - SQUARE_ENOUGH:
        return []
    return [
        f"On the ground x and y meet at {angle:.0f}°, but they are taken as square, so slopes and shapes are not "
        "true. For true ones, reproject the file, as to UTM."
    ]
