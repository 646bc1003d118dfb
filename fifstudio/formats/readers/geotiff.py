"""TIFF and GeoTIFF, with any compression that tifffile knows."""

import re
from html import unescape
from pathlib import Path
from typing import Any

import numpy as np

from fifstudio.formats import geokeys
from fifstudio.formats.project import Georeference, Units
from fifstudio.formats.readers.grids import projection_beside
from fifstudio.formats.readers.images import band_of
from fifstudio.formats.readers.table import ImportOptions, Table, check_size, counted_axes, damaged, with_gaps
from fifstudio.formats.text import MOST_BYTES, read_text
from fifstudio.models import InputError
from fifstudio.models.checks import Array


def _axes(tags: dict[int, Any], shape: tuple[int, ...], world: Path) -> tuple[Array, ...] | None:
    y, x = (np.arange(count) + geokeys.centre_offset(tags.get(geokeys.KEYS, ())) for count in shape)
    if geokeys.PIXEL_SCALE in tags and geokeys.TIEPOINTS in tags:
        (dx, dy, *_), (column, row, _, east, north, *_) = tags[geokeys.PIXEL_SCALE], tags[geokeys.TIEPOINTS]
        return east + (x - column) * dx, north - (y - row) * dy
    matrix = tags.get(geokeys.TRANSFORMATION)
    if not matrix and world.is_file():
        # A world file has the same numbers by columns, and places the centre of the first pixel.
        a, d, b, e, c, f = map(float, read_text(world)[0].split())
        matrix, x, y = (a, b, 0, c, d, e, 0, f), x - x[0], y - y[0]
    if matrix:
        if matrix[1] or matrix[4]:
            raise InputError("the grid is rotated; warp it to north-up in a GIS first")
        return matrix[3] + x * matrix[0], matrix[7] + y * matrix[5]
    return None


def _units(keys: dict[int, int], said: dict[str, str], beside: Units) -> Units:
    # EPSG numbers the UTM zones of WGS 84 from 32601, and they are in metres.
    utm = "m" if 32601 <= keys.get(geokeys.PROJECTION, 0) <= 32760 else ""
    xy = (
        "°"
        if keys.get(geokeys.MODEL_TYPE) == geokeys.GEOGRAPHIC
        else geokeys.UNITS.get(keys.get(geokeys.LINEAR_UNIT, 0), utm)
    )
    z = geokeys.UNITS.get(keys.get(geokeys.VERTICAL_UNIT, 0), "")
    return Units(said.get("XY_UNIT") or xy or beside.xy, said.get("UNITTYPE") or z)


def read_tiff(path: Path, options: ImportOptions) -> Table:
    import tifffile

    with damaged("TIFF"), tifffile.TiffFile(path) as file, np.errstate(all="ignore"):
        page = file.pages.first
        check_size((page.imagelength, page.imagewidth))
        if max(page.nbytes, np.prod(page.chunks, dtype=float) * 8 / 4) > MOST_BYTES or page.imagedepth > 1:
            raise InputError("its image unpacks to over 1 GB, or is a volume; keep one band of one layer")
        if page.dtype is None or page.dtype.kind not in "fiu" or page.photometric == 3:
            raise InputError("it holds colours or complex numbers, not heights; choose another file")
        if 0 in page.databytecounts and not page.tags.get(geokeys.GDAL_NO_DATA):
            raise InputError("parts of the image are absent; restore it from a copy")
        tags = {tag.code: tag.value for tag in page.tags.values() if tag.code >= geokeys.PIXEL_SCALE}
        pixels = page.asarray()
        pixels = np.moveaxis(pixels, 0, -1) if page.axes.startswith("S") else np.atleast_3d(pixels)
        has_alpha = any(kind in (1, 2) for kind in page.extrasamples)
        code = float(tags[geokeys.GDAL_NO_DATA].replace(",", ".")) if geokeys.GDAL_NO_DATA in tags else None
        values = with_gaps(band_of(pixels, options.part, pixels.shape[-1] - has_alpha), code)
        values[(np.abs(values) > 1e38) | (has_alpha & (pixels[..., -1] == 0))] = np.nan
        items = re.findall(r'<Item name="(\w+)"[^>]*>([^<]*)<', str(tags.get(geokeys.GDAL_METADATA, "")))
        said = {name: unescape(text) for name, text in items}
        values = values * float(said.get("SCALE", 1)) + float(said.get("OFFSET", 0))
        axes, (wkt, beside) = _axes(tags, values.shape, path.with_suffix(".tfw")), projection_beside(path)
        keys = tuple(map(int, tags.get(geokeys.KEYS, ())))
        doubles = tuple(np.ravel(tags.get(geokeys.DOUBLES, ())).astype(float).tolist())
        no_data = code if code is not None and np.isfinite(code) else None
        reference = Georeference(wkt, keys, doubles, str(tags.get(geokeys.TEXT, "")), no_data)
    if axes is None:
        note = "The file has no coordinates, so x and y count pixels from the bottom left."
        return Table(counted_axes(values.shape, top_first=True), values, (note,))
    return Table(axes, values, units=_units(geokeys.short_keys(keys), said, beside), georeference=reference)
