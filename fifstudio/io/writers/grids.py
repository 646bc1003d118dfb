"""Writes rasters for GIS and microscopy: GeoTIFF, ESRI ASCII, Gwyddion and CSV. Samples are cell centres."""

import errno
import math
import shutil
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import BinaryIO

import numpy as np

from fifstudio.core import InputError, checkpoint, chunks, stage
from fifstudio.core.labels import one_line
from fifstudio.core.units import ground_scale, metres_in
from fifstudio.io.atomic import Create, scratch_file
from fifstudio.io.crs import counts_downward, crs_of, fits_in_geotiff, frame_of, gdal, prj_text
from fifstudio.io.export_options import ExportOptions
from fifstudio.io.readers.arrays import GSF_MAGIC
from fifstudio.io.readers.grids import projection_beside
from fifstudio.io.writers.charts import write_remark
from fifstudio.io.writers.raster import STRIP, Raster
from fifstudio.project import Georeference, Project
from fifstudio.project.preparing import preparation_line

TILE = 256


def _surveyed(
    project: Project, options: ExportOptions, height: int | None = None
) -> tuple[Raster, float, bool]:
    """The raster; a no-data number that no height comes near; whether float32 would be too coarse."""
    raster, sign = Raster.of(options.request(project.model)), _sign(project)
    with stage(0, 0.2):
        low, high = sorted(sign * end for end in raster.survey(height)[:2])
    kept = (project.georeference or Georeference()).no_data
    # One near the end of the floats would not survive rounding.
    codes = (
        kept if kept is None or abs(kept) < 1e37 else None,
        -9999.0,
        -(10.0 ** math.ceil(math.log10(max(-low, 1)) + 1)),
    )
    code = next(
        code
        for code in codes
        if code is not None and not low - 1e-6 * abs(low) <= code <= high + 1e-6 * abs(high)
    )
    size = max(high, -low)
    return raster, code, size > 1000 * (high - low) or not 1e-30 < size < 1e30


def _prj(project: Project) -> str:
    # A rotated grid's own coordinates are not those of its system.
    return prj_text(project.georeference) if project.georeference and not project.georeference.frame else ""


def projection_file(project: Project, path: Path) -> Path | None:
    """Name the .prj to write beside a raster, unless one there says the same already."""
    if not (text := _prj(project)) or (
        path.suffix.lower() != ".asc" and fits_in_geotiff(project.georeference)
    ):
        return None
    with suppress(InputError, OSError):
        if (beside := projection_beside(path)) and beside in (
            text,
            project.georeference and project.georeference.wkt,
        ):
            return None
    return path.with_suffix(".prj")


def _write_projection(project: Project, path: Path, create: Create) -> None:
    if prj := projection_file(project, path):
        with create(prj) as stream:
            stream.write(_prj(project).encode(errors="replace"))


def _holds(rasterio: ModuleType, path: Path, windows: Sequence[object], sums: Sequence[int]) -> bool:
    """Say whether a GeoTIFF has its tags, and whether these parts of it have these checksums."""
    with rasterio.open(path, driver="GTiff") as file:
        for window, wanted in zip(windows, sums, strict=True):
            checkpoint()
            if zlib.crc32(file.read(1, window=window).data) != wanted:
                return False
        return file.nodata is not None and "TIFFTAG_SOFTWARE" in file.tags()


def _sign(project: Project) -> int:
    """Give −1 where the coordinate system wants depths."""
    return -1 if counts_downward(crs_of(project.georeference)) else 1


def write_geotiff(project: Project, path: Path, create: Create, options: ExportOptions) -> None:
    raster, code, double = _surveyed(project, options, TILE)
    reference = project.georeference or Georeference()
    (dx, dy), ((west, _), (_, north)), (width, height) = raster.cell, raster.box, raster.size
    placing = np.array([[dx, 0, west - dx / 2], [0, -dy, north + dy / 2], [0, 0, 1]])
    placing = frame_of(reference) @ placing
    sign = _sign(project)
    profile: dict[str, object]
    profile = {"width": width, "height": height, "count": 1, "nodata": code, "crs": crs_of(reference)}
    packing = {"tiled": True, "compress": "deflate", "predictor": 3, "bigtiff": "if_safer"}
    profile |= {"dtype": "float64" if double else "float32", **packing}
    with (
        create(path) as stream,
        scratch_file(path) as made,
        gdal(GDAL_CACHEMAX=64, GDAL_PAM_ENABLED="NO") as rasterio,
    ):
        windows, sums = [((top, min(top + TILE, height)), (0, width)) for top in range(0, height, TILE)], []
        # GDAL passes over some failures, above all on closing, so the file is judged by reading it back.
        with suppress(rasterio.errors.RasterioIOError), stage(0.2, 0.9):
            with rasterio.open(
                made, "w", "GTiff", transform=rasterio.Affine(*placing.flat), **profile
            ) as file:
                file.update_tags(XY_UNIT=one_line(project.units.xy), TIFFTAG_SOFTWARE="FIF Studio")
                if project.preparation:
                    file.update_tags(PREPARATION=one_line(preparation_line(project)))
                file.set_band_unit(1, one_line(project.units.z))
                for window, strip in zip(windows, raster.strips(TILE), strict=True):
                    heights = np.ascontiguousarray(np.nan_to_num(sign * strip, nan=code), file.dtypes[0])
                    file.write(heights, 1, window=window)
                    sums.append(zlib.crc32(heights.data))
            if _holds(rasterio, made, windows, sums):
                with made.open("rb") as written:
                    shutil.copyfileobj(written, stream)
        if not stream.tell():
            raise OSError(errno.ENOSPC, "the disk is full")
    _write_projection(project, path, create)


def write_asc(project: Project, path: Path, create: Create, options: ExportOptions) -> None:
    raster, code, double = _surveyed(project, options)
    (columns, rows), (dx, dy), ((west, _), (south, _)) = raster.size, raster.cell, raster.box
    cell = {"cellsize": dx} if math.isclose(dx, dy, rel_tol=1e-9) else {"dx": dx, "dy": dy}
    header = {
        "ncols": columns,
        "nrows": rows,
        "xllcorner": west - dx / 2,
        "yllcorner": south - dy / 2,
        **cell,
    }
    sign = _sign(project)
    form = "%.17g" if double else "%.10g"
    lines = [f"{key:<13}{value:.15g}\n" for key, value in header.items()] + [f"NODATA_value {form % code}\n"]
    with create(path) as stream, stage(0.2, 1):
        stream.write("".join(lines).encode())
        for row in (row for strip in raster.strips() for row in np.nan_to_num(sign * strip, nan=code)):
            checkpoint()
            stream.write((" ".join([form] * columns) % tuple(row.tolist()) + "\n").encode())
    _write_projection(project, path, create)


def write_gsf(project: Project, stream: BinaryIO, options: ExportOptions) -> None:
    """The format wants plain SI units, so known lengths become metres."""
    raster, units = Raster.of(options.request(project.model)), project.units
    sides = ground_scale(units, raster.box, "m")[:2].tolist() if metres_in(units.xy) else [1.0, 1.0]
    up = metres_in(units.z) or 1.0
    with stage(0, 0.3):
        lowest, highest, _ = raster.survey()
    # Heights far from 0 would lose their relief in float32.
    offset = lowest if max(highest, -lowest) > 1000 * (highest - lowest) > 0 else 0.0
    header: dict[str, object] = {}
    for name, count, cell, (low, _), across in zip(
        "XY", raster.size, raster.cell, raster.box, sides, strict=True
    ):
        header |= {
            f"{name}Res": count,
            f"{name}Real": count * cell * across,
            f"{name}Offset": (low - cell / 2) * across,
        }
    header |= {
        key: "m" if metres_in(unit) else unit for key, unit in (("XYUnits", units.xy), ("ZUnits", units.z))
    }
    header |= {"HeightOffset": offset * up} if offset else {}
    lines = [
        f"{key} = {one_line(str(value))}\n"
        for key, value in {**header, "Title": project.title, "Comment": preparation_line(project)}.items()
        if value != ""
    ]
    head = GSF_MAGIC + "".join(lines).encode(errors="replace")
    stream.write(head + bytes(4 - len(head) % 4))
    for strip in (each - offset for each in raster.strips()):
        if (np.abs(strip) * up > 1e38).any():
            raise InputError("the heights do not fit this format's 32-bit numbers; export GeoTIFF or CSV")
        stream.write((strip * up).astype("<f4").tobytes())


def write_matrix(project: Project, stream: BinaryIO, options: ExportOptions) -> None:
    """Write a surface as CSV with the coordinates in its first row and column, as in the window's table."""
    raster = Raster.of(options.request(project.model))
    for key, text in (("title", project.title), ("xy unit", project.units.xy), ("z unit", project.units.z)):
        write_remark(stream, text and f"{key}: {text}")
    write_remark(stream, preparation_line(project))
    x, y = raster.axes
    stream.write(f"y/x,{','.join(map(repr, x.tolist()))}\n".encode())
    for rows in chunks(len(y), STRIP // len(x)):
        with stage(rows.start / len(y), rows.start / len(y)):
            strip = raster.slab(rows)
        for row in np.column_stack([y[rows], strip]):
            checkpoint()
            stream.write((",".join(map(repr, row.tolist())).replace("nan", "NaN") + "\n").encode())
