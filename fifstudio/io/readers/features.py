"""Reads features from GeoJSON, and brings them into a project's own coordinates."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from fifstudio.core import Array, InputError, checkpoint
from fifstudio.core.checks import choice, numbers
from fifstudio.core.numerals import parse_numeral
from fifstudio.core.units import is_degrees
from fifstudio.io.crs import crs_of, frame_of, gdal
from fifstudio.io.errors import reading
from fifstudio.io.text import read_text
from fifstudio.models.features import KINDS, Feature
from fifstudio.models.features.feature import check_counts, numbered
from fifstudio.models.seamless.style import Style
from fifstudio.project import Project

MAX_BYTES = 2**28
_OTHER_PROPERTIES = {"kind", "name", "style", "hidden", "handles", "id", "fid"}
# A part is a line, or a ring and its holes.
Part = list[Array]
Convert = Callable[[Array], Array]


def _line(given: object) -> Array:
    if not isinstance(given, list | tuple) or not all(isinstance(place, list | tuple) for place in given):
        raise InputError.at("coordinates", "give a list of places, each with x and y")
    line = numbers([place[:2] for place in given], "coordinates") if given else np.empty((0, 2))
    if line.shape[1:] != (2,):
        raise InputError.at("coordinates", "each place needs both x and y")
    return line


def _parts(geometry: object, is_area: bool) -> Iterator[Part]:
    if not isinstance(geometry, Mapping):
        raise InputError("it has no geometry; draw it, or delete it")
    shape, given = str(geometry.get("type")), geometry.get("coordinates")
    if shape == "GeometryCollection":
        for inner in geometry.get("geometries") or [None]:
            yield from _parts(inner, is_area)
        return
    if shape.removeprefix("Multi") != (wanted := "Polygon" if is_area else "LineString"):
        raise InputError(
            f"it is a {shape:.30}, but this kind needs a {wanted}; draw it as one, or change its kind"
        )
    if not (isinstance(given, list | tuple) and given):
        raise InputError("it has no coordinates; draw it, or delete it")
    for part in given if shape.startswith("Multi") else [given]:
        yield list(map(_line, part if is_area and isinstance(part, list | tuple) and part else [part]))


def _properties(entry: Mapping[str, Any]) -> dict[str, Any]:
    """A table of attributes has every column for every feature, and leaves the unused ones empty."""
    given = entry.get("properties")
    pairs = given.items() if isinstance(given, Mapping) else ()
    return {str(name).strip().lower(): value for name, value in pairs if value not in (None, "", "NULL")}


def _number(given: object, name: str) -> object:
    try:
        return parse_numeral(given) if isinstance(given, str) else given
    except InputError:
        raise InputError.at(
            name, f"“{given:.30}” is no number; give a bare one, in the unit of the heights"
        ) from None


def _transformed(name: str, project: Project) -> Convert:
    """Make the function from a named coordinate system to the project's own x and y."""
    assert project.georeference
    own, frame = crs_of(project.georeference), frame_of(project.georeference)
    code = re.search(r"EPSG[:/]+(?:[\d.]+[:/])?(\d+)", name, re.IGNORECASE)
    with gdal() as rasterio:
        try:
            theirs = rasterio.crs.CRS.from_epsg(4326 if "CRS84" in name else int(code[1]) if code else 0)
        except (ValueError, OverflowError):
            raise InputError.at(
                "crs", f"{name:.80} is no system that is known; name one by its EPSG code"
            ) from None

    def convert(places: Array) -> Array:
        with gdal():
            from rasterio.warp import transform

            try:
                places = places if theirs == own else np.transpose(transform(theirs, own, *places.T))
            except Exception:  # GDAL's errors for a place off the map share no class.
                raise InputError.at(
                    "crs",
                    "some coordinates cannot be of this system, or lie far from the land; check its code",
                ) from None
        places = np.linalg.solve(frame[:, :2], (places - frame[:, 2]).T).T
        if is_degrees(project.units.xy):
            places[:, 0] -= 360 * np.rint((places[:, 0] - np.mean(project.model.box[0])) / 360)
        return places

    return convert


def _on_land(lines: list[Array], project: Project) -> list[bool]:
    low, high = np.transpose(project.model.box)
    return [
        len(line) > 0 and bool((line.min(0) <= high).all() and (line.max(0) >= low).all()) for line in lines
    ]


def _placed(lines: list[Array], crs: object, project: Project, notes: list[str]) -> list[Array]:
    """Convert all the lines at once, which is far quicker than one by one."""

    def converted(name: str) -> list[Array]:
        return np.split(_transformed(name, project)(np.vstack(lines)), np.cumsum([*map(len, lines)])[:-1])

    if crs_of(project.georeference) is None:
        notes += ["The land has no coordinate system, so the features' own was passed over."] * bool(crs)
    elif crs:
        return converted(json.dumps(crs))
    elif not any(_on_land(lines, project)):
        # The standard for GeoJSON names no system, and means longitude and latitude.
        with suppress(InputError):
            if any(_on_land(found := converted("CRS84"), project)):
                notes.append(
                    "The features name no coordinate system, and were taken as longitude and latitude."
                )
                return found
    return lines


def _feature(said: Mapping[str, Any], part: Part, style_named: Callable[[str | None], Style]) -> Feature:
    kind = said["kind"]
    fields: dict[str, Any] = {name: _number(said[name], name) for name in KINDS[kind].numbers if name in said}
    fields |= {"style": style_named(said.get("style"))} if kind == "style" else {}
    fields |= {"name": said.get("name", ""), "hidden": said.get("hidden") in (True, "true")}
    feature = Feature(kind, part[0], tuple(part[1:]), **fields)
    # A line that was drawn here gets its handles back, unless another program has reshaped it.
    if isinstance(every := said.get("handles"), int) and every > 0 and len(part) == 1:
        with suppress(InputError):
            smooth = Feature(kind, part[0][::every], smooth=True, **fields)
            if (line := smooth.lines[0]).shape == part[0].shape and np.allclose(
                line, part[0], 0, 1e-4 * np.ptp(line, 0).max()
            ):
                return smooth
    return feature


def _entries(whole: object) -> list[Any]:
    kind = whole.get("type") if isinstance(whole, Mapping) else None
    entries = [whole] if kind == "Feature" else whole.get("features") if isinstance(whole, Mapping) else None
    if not isinstance(entries, list | tuple):
        raise InputError.at("features", "give a GeoJSON FeatureCollection, whose features each have a “kind”")
    check_counts(len(entries), 0)
    return list(entries)


def features_from(
    whole: Any, project: Project, style_named: Callable[[str | None], Style]
) -> tuple[dict[Feature, int], list[str]]:
    """Make features of parsed GeoJSON. Gives each with its number there, from 1, and notes on what was left out."""
    found: list[tuple[int, dict[str, Any], Part]] = []
    idle: dict[str, None] = {}
    for number, entry in enumerate(_entries(whole), 1):
        checkpoint()
        try:
            if "kind" not in (said := _properties(entry if isinstance(entry, Mapping) else {})):
                raise InputError.at(
                    "kind", f"is missing; give it that property, as one of {', '.join(KINDS)}"
                )
            said["kind"] = choice(str(said["kind"]).strip().lower(), "kind", list(KINDS))
            kind = KINDS[said["kind"]]
            found += [(number, said, part) for part in _parts(entry.get("geometry"), kind.is_area)]
        except InputError as error:
            raise numbered(error, number) from None
        idle |= dict.fromkeys(name for name in said if name not in (*_OTHER_PROPERTIES, *kind.numbers))
    if not found:
        return {}, ["The file holds no features."]
    check_counts(len(found), sum(len(line) for *_, part in found for line in part))
    notes = [f"These properties mean nothing to their features: {', '.join([*idle][:8]):.200}."] * bool(idle)
    lines = iter(_placed([line for *_, part in found for line in part], whole.get("crs"), project, notes))
    features = {}
    for number, said, part in found:
        try:
            features[_feature(said, [next(lines) for _ in part], style_named)] = number
        except InputError as error:
            raise numbered(error, number) from None
    kept = dict(
        item
        for item, on in zip(features.items(), _on_land([f.points for f in features], project), strict=True)
        if on
    )
    if not kept:
        (west, east), (south, north) = project.model.box
        where = f"x from {west:g} to {east:g} and y from {south:g} to {north:g}"
        raise InputError.at(
            "features", f"none lies on the land, which has {where}; check their coordinate system"
        )
    if missed := len(features) - len(kept):
        notes.append(f"Features that lie off the land were left out: {missed:,} of {len(features):,}.")
    return kept, notes


def read_features(
    path: Path, project: Project, style_named: Callable[[str | None], Style]
) -> tuple[dict[Feature, int], list[str]]:
    """Read a GeoJSON file, as `features_from` describes."""
    with reading(path):
        try:
            whole = json.loads(read_text(path, most=MAX_BYTES)[0])
        except (json.JSONDecodeError, RecursionError) as error:
            raise InputError(f"this is not GeoJSON ({error}); save it from your GIS in that format") from None
        return features_from(whole, project, style_named)
