"""Writes X3P (ISO 25178-72) and SDF (ISO 25178-71) for metrology software, in metres."""

import io
import shutil
import zipfile
from datetime import UTC, datetime
from typing import BinaryIO

import numpy as np

from fifstudio.core import Array, InputError
from fifstudio.core.labels import one_line
from fifstudio.core.units import ground_scale, is_degrees, why_not_lengths
from fifstudio.io.export_options import ExportOptions
from fifstudio.project import Project
from fifstudio.project.preparing import preparation_line

# X3P must state a date, and the time of writing would make every export differ.
_DATE = datetime(1980, 1, 1, tzinfo=UTC)


def _in_metres(project: Project, options: ExportOptions) -> tuple[Array, Array, Array]:
    """Give the heights, the sides of a cell and the place of the first sample, which for degrees is 0."""
    if why_not := why_not_lengths(project.units):
        raise InputError.at("units", f"this format holds lengths, and {why_not}; change the unit")
    request = options.request(project.model)
    size, box = np.array(request.lattice.size), request.lattice.box
    if not 2 <= size.min() <= size.max() < 2**16:
        raise InputError.at("size", "use 2 to 65535 samples along each axis")
    scale = ground_scale(project.units, box, "m")
    corner = np.min(box, axis=1) * scale[:2] * (not is_degrees(project.units.xy))
    return request.values() * scale[2], np.ptp(box, axis=1) / (size - 1) * scale[:2], corner


def write_x3p(project: Project, stream: BinaryIO, options: ExportOptions) -> None:
    import x3pio

    heights, (dx, dy), corner = _in_metres(project, options)
    # SurfaceTopography fails on an instrument without a name.
    maker = x3pio.Instrument(
        manufacturer="FIF Studio", model="FIF Studio", serial="unknown", version="unknown"
    )
    about = x3pio.Metadata(
        date=_DATE,
        calibration_date=_DATE,
        instrument=maker,
        comment=one_line(preparation_line(project)) or None,
    )
    # The first revision, spelt "ISO5436 - 2000" in the file, is the only one that SurfaceTopography reads.
    scan = x3pio.Surface.from_array(
        heights,
        x_scale=dx,
        y_scale=dy,
        placement=x3pio.Placement.translation(corner[0], corner[1], 0),
        coordinate_system=x3pio.CoordinateSystem.VIEW,
        revision=x3pio.Revision.ISO5436_2000,
        metadata=about,
    )
    scan.save(made := io.BytesIO())
    # Packing it anew drops the time of writing from the archive too.
    with (
        zipfile.ZipFile(made) as old,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            with old.open(name) as source, new.open(name, "w", force_zip64=heights.nbytes > 2**30) as part:
                shutil.copyfileobj(source, part)


def write_sdf(project: Project, stream: BinaryIO, options: ExportOptions) -> None:
    import sdfio

    heights, (dx, dy), _ = _in_metres(project, options)
    # The first revision is the one that all programs read.
    sdfio.write(
        stream,
        heights,
        metadata=sdfio.Metadata(revision=sdfio.Revision.ISO_1_0, create_date=None, mod_date=None),
        x_scale=dx,
        y_scale=dy,
    )
