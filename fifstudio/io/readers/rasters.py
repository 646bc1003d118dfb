"""This module reads rasters through GDAL: GeoTIFF, BIL and FLT, binary Surfer, ZMap and PNG."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fifstudio.core import Array, InputError, chunks
from fifstudio.core.checks import choice
from fifstudio.core.units import Units, unit_label
from fifstudio.io.crs import crs_of, units_of
from fifstudio.io.readers.grids import projection_beside
from fifstudio.io.readers.pixels import heights_in
from fifstudio.io.readers.staging import staged
from fifstudio.io.readers.table import (
    Heightmap,
    ImportOptions,
    Question,
    Table,
    drop_no_data,
    kept_part,
    levels_of,
    narrowed,
    with_gaps,
)
from fifstudio.io.sources import sidecars
from fifstudio.project import Georeference

if TYPE_CHECKING:
    from rasterio.io import DatasetReader

# No file of a sensible size holds more, so a header that says so is damaged.
_MAX_STORED = 2**36


def _read(dataset: "DatasetReader", bands: list[int], part: tuple[slice, ...]) -> np.ma.MaskedArray:
    """A masked array (bands, rows, columns), read in strips so that a thinned file need not fit in memory."""
    rows, columns = (range(size)[along] for size, along in zip(dataset.shape, part, strict=True))
    strips = []
    for some in chunks(len(rows), 2**22 // ((columns[-1] - columns[0] + 1) * rows.step * len(bands))):
        window = (rows[some][0], rows[some][-1] + 1), (columns[0], columns[-1] + 1)
        strips.append(
            dataset.read(bands, window=window, masked=True)[:, :: rows.step, :: columns.step].copy()
        )
    return np.ma.concatenate(strips, axis=1)


def _placed(dataset: "DatasetReader") -> tuple[tuple[Array, Array], tuple[float, ...], list[str]]:
    """The middles of the cells, the frame of a rotated grid, and notes."""
    (rows, columns), (a, b, c, d, e, f) = dataset.shape, dataset.transform[:6]
    if (a, b, c, d, e, f) == (1, 0, 0, 0, 1, 0):
        how = "only by control points, which are not used" if dataset.gcps[0] else "nowhere"
        note = f"The file is placed {how}, so x and y count pixels from the bottom left."
        return (np.arange(float(columns)), np.arange(float(rows))[::-1]), (), [note]
    if dataset.driver == "ZMap":
        # Its header gives the outer nodes, which GDAL takes for the edges of the cells.
        return (np.linspace(c, c + a * columns, columns), np.linspace(f, f + e * rows, rows)), (), []
    return placement(dataset.shape, (a, b, c, d, e, f))


def placement(
    shape: Sequence[int], transform: Sequence[float]
) -> tuple[tuple[Array, Array], tuple[float, ...], list[str]]:
    """Returns the axes, any frame and notes for a grid that an affine transform places."""
    (rows, columns), (a, b, c, d, e, f) = shape, transform
    i, j = np.arange(columns) + 0.5, np.arange(rows) + 0.5
    if abs(b) * rows <= 1e-3 * abs(a) and abs(d) * columns <= 1e-3 * abs(e):
        return (c + a * i, f + e * j), (), []
    across, down = math.hypot(a, d), math.hypot(b, e)
    # y runs up the picture, unless the grid is mirrored as well.
    sign = 1 if a * e - b * d > 0 else -1
    y, corner = (j * down if sign > 0 else (rows - j) * down), rows * (sign < 0)
    frame = (a / across, sign * b / down, c + b * corner, d / across, sign * e / down, f + e * corner)
    angle = math.degrees(math.atan2(d, a))
    turned = f"The grid is rotated by {angle:.4g}°. x and y run along its sides"
    return (i * across, y), frame, [f"{turned}; an exported GeoTIFF is put back in place."]


def _bands(dataset: "DatasetReader", part: str | None) -> list[int]:
    """Those to read. A picture's colours are read together; a stack's layers are not."""
    names, colours = [str(k) for k in dataset.indexes], [kind.name for kind in dataset.colorinterp]
    if part is not None and part.isdigit():
        return [int(choice(part, "band", names))]
    scaled_apart = len(set(zip(dataset.scales, dataset.offsets, strict=True))) > 1
    if dataset.count > 4 or (scaled_apart and "alpha" not in colours):
        way = "choose the band that holds the heights, from 1"
        raise Question(f"it has {dataset.count} bands; {way}", "part", names)
    return list(dataset.indexes)


def _table(dataset: "DatasetReader", path: Path, options: ImportOptions) -> Table:
    if (
        not dataset.count
        or np.dtype(dataset.dtypes[0].replace("complex_int16", "complex64")).kind not in "fiu"
    ):
        raise InputError("it holds no grid of real numbers; choose another file")
    # GDAL sets aside a whole block, of all bands, to read one cell.
    block = math.prod(dataset.block_shapes[0]) * dataset.count
    if math.prod(dataset.shape) > _MAX_STORED or max(dataset.shape) > 2**21 or block > 2**28:
        raise InputError(
            "its header claims a size far over the limit, so it is damaged; restore it from a copy"
        )
    (x, y), frame, notes = _placed(dataset)
    wkt = dataset.crs.to_wkt() if dataset.crs else projection_beside(path)
    place = Georeference(wkt, frame=frame) if frame or not notes else None
    part = kept_part(dataset.shape, (y[0] > y[-1], x[0] > x[-1]), narrowed(options, (x, y), place))
    bands = _bands(dataset, options.part)
    kinds, first = [dataset.colorinterp[band - 1].name for band in bands], bands[0] - 1
    palette = dataset.colormap(bands[0]) if kinds[0] == "palette" else None
    values, how, ways = heights_in(_read(dataset, bands, part), kinds, palette, options.part)
    if (scaled := (dataset.scales[first], dataset.offsets[first])) != (1, 0):
        # The option names a number as the file stores it.
        values = with_gaps(values, options.no_data)
        drop_no_data(values, options, how)
        values = values * scaled[0] + scaled[1]
        how += [f"Heights are the stored numbers times {scaled[0]:.10g}, plus {scaled[1]:.10g}."]
    code = dataset.nodatavals[first]
    is_usable = code is not None and math.isfinite(code) and scaled == (1, 0)
    reference = Georeference(wkt, no_data=code if is_usable else None, frame=frame)
    known, tags = units_of(dataset.crs or crs_of(reference)), dataset.tags()
    xy = tags.get("XY_UNIT") or known.xy
    z = unit_label(dataset.units[first] or "") or known.z or "m" * bool(ways)
    levels = levels_of(np.uint8 if palette and options.part is None else dataset.dtypes[first])
    if levels and (bits := dataset.tags(bands[0], "IMAGE_STRUCTURE").get("NBITS")) and not palette:
        levels = 0, 2 ** int(bits) - 1
    return Table(
        (x[part[1]], y[part[0]]),
        values,
        (*notes, *how),
        Units("" if frame and xy == "°" and known.xy != "°" else xy, z),
        georeference=reference if frame or not notes else None,
        choices={"part": [*ways, *map(str, dataset.indexes)]} if dataset.count > 1 or palette else {},
        is_cut=True,
        heightmap=Heightmap(dataset.shape, part, None if ways or scaled != (1, 0) else levels),
        has_all_gaps=scaled != (1, 0),
    )


def read_raster(path: Path, options: ImportOptions, kind: str, *drivers: str) -> Table:
    """Reads a raster with one of GDAL's `drivers`. Messages call the format by the name `kind`."""
    with staged(path, kind, list(drivers)) as opening, opening() as dataset:
        return _table(dataset, path, options)


def read_headed(path: Path, options: ImportOptions) -> Table:
    """Reads a file of bare samples that a .hdr file beside it describes."""
    if not any(suffix.endswith(".hdr") for suffix in sidecars(path)):
        raise InputError(f"its header, {path.stem}.hdr, is not beside it; put the two files in one folder")
    with staged(path, "BIL or FLT", ["EHdr", "ENVI"]) as opening, opening() as dataset:
        # GDAL would read what is absent as zeros.
        promised = math.prod(dataset.shape) * dataset.count * np.dtype(dataset.dtypes[0]).itemsize
        if path.stat().st_size < promised:
            raise InputError("the file is shorter than its header says; restore it from a copy")
        return _table(dataset, path, options)
