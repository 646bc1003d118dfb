"""The rough surfaces of `landscape` that are drawn sample by sample: twins of scans, and textures to order."""

import os
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from fifstudio.analysis.likeness import differences
from fifstudio.analysis.samples import Samples, data_samples
from fifstudio.api.measuring import Data, project_from
from fifstudio.appearance.first_view import data_view
from fifstudio.core import InputError
from fifstudio.core.checks import number, numbers, shape_text
from fifstudio.core.units import Units, is_distorted, length_units
from fifstudio.design.rough import MAX_SYNTHESISED, ordered_hurst
from fifstudio.design.surrogates.canvas import MIN_SIDE, Canvas
from fifstudio.design.surrogates.ordered import Texture, ordered_heights
from fifstudio.design.surrogates.twins import twin_heights
from fifstudio.design.templates import TEMPLATES
from fifstudio.io.importers import load
from fifstudio.io.suffixes import PathLike
from fifstudio.models import Model, SeamlessModel, height_table
from fifstudio.models.base import Size
from fifstudio.models.lattice import Lattice
from fifstudio.project.project import Project

ScanSource = Data | PathLike


def refuse_any(given: Mapping[str, object], reason: str) -> None:
    """Refuse the first of these arguments that is not None."""
    for name, value in given.items():
        if value is not None:
            raise InputError.at(name, reason)


def _without_detail(canvas: Canvas, heights: ArrayLike) -> SeamlessModel:
    return SeamlessModel(canvas.lattice.axes, heights, 0, periodic=canvas.periodic, overlap=True)


def textured(
    canvas: Canvas, seed: int, roughness: Mapping[str, float | None], rolloff: float | None, texture: Texture
) -> SeamlessModel:
    """Make a rough surface with this texture, whose knots are the very samples that will be written."""
    given = [name for name, value in roughness.items() if value is not None]
    if len(given) > 1:
        raise InputError.at(given[0], "scaling, hurst and dimension all set the roughness; give only one")
    if not 0 <= (hurst := ordered_hurst(**roughness)) <= 3:
        raise InputError.at(given[0], f"this means a Hurst exponent of {hurst:.3g}; choose one of 0 to 3")
    heights = ordered_heights(canvas, seed, hurst, rolloff, texture)
    return _without_detail(canvas, heights * TEMPLATES["rough"].height(canvas.lattice.box) / 5)


def scan_samples(model: Model) -> Samples:
    """Give a scan's heights on even axes, or refuse data that can have no twin."""
    if model.n != 2 or height_table(model) is None:
        raise InputError.at(
            "like", "only a surface with single heights on a grid has a twin; give such a scan"
        )
    try:
        scan = data_samples(model).evenly_spaced()
    except InputError as error:
        raise InputError.at("like", f"{error}; export it to an even grid first") from None
    known = scan.table[~np.isnan(scan.table)]
    if min(scan.table.shape) < MIN_SIDE or len(known) < MIN_SIDE**2 / 2:
        cause = (
            f"{len(known)} heights on {shape_text(scan.table.shape[::-1])} samples have no spectrum to copy"
        )
        raise InputError.at("like", f"{cause}; give a scan of at least {MIN_SIDE} × {MIN_SIDE}")
    if not np.ptp(known):
        raise InputError.at("like", "the scan is flat, so it has no texture to copy; choose another")
    return scan


def _layout(scan: Samples, units: Units, size: Size | None, extent: ArrayLike | None) -> Lattice:
    """Settle a twin's size and box. What is not given keeps the scan's spacing."""
    corner = np.array([[axis[0]] for axis in scan.axes])
    if extent is None:
        size = Lattice.checked(scan.table.shape[::-1] if size is None else size, None, ((0, 1),) * 2).size
        ends = corner + np.outer(scan.gaps * (np.array(size) - 1), (0, 1))
    elif (ends := numbers(extent, "extent")).shape != (2, 2) and ends.shape in ((), (1,), (2,)):
        # The length of a degree depends on the place.
        ends = corner * is_distorted(units) + np.outer(np.broadcast_to(ends, 2), (0, 1))
    if ends.shape != (2, 2) or (sides := np.diff(ends).ravel()).min() <= 0:
        raise InputError.at("extent", "give one length above 0, or two as in 200 100")
    if size is None:
        counts = np.rint(sides / scan.gaps) + 1
        if counts.min() < MIN_SIDE or counts.max() > MAX_SYNTHESISED:
            cause = f"at the scan's spacing it takes {counts[0]:.0f} × {counts[1]:.0f} samples"
            way = f"give a size too, of {MIN_SIDE} to {MAX_SYNTHESISED} a side"
            raise InputError.at("extent", f"{cause}; {way}")
        size = counts.astype(int).tolist()
    return Lattice.checked(size, ends, ((0, 1),) * 2)


def _named(own: Units, given: str | Units) -> Units:
    """Give units to a scan that states none."""
    if own.xy or own.z:
        raise InputError.at("unit", "a twin keeps the units that its scan states; leave this out")
    return length_units(given)


def twin(
    like: ScanSource,
    size: Size | None = None,
    extent: ArrayLike | None = None,
    sq: float | None = None,
    seed: int = 1,
    periodic: bool = False,
    drop_repeat: bool = False,
    unit: str | Units | None = None,
) -> Project:
    """Make a new surface with a scan's spectrum and heights. `landscape` describes the arguments."""
    source = load(like) if isinstance(like, str | os.PathLike) else project_from(like, None)
    scan = scan_samples(source.model)
    if sq is not None and (sq := number(sq, "sq")) <= 0:
        raise InputError.at("sq", "must be above 0")
    units = source.units if unit is None else _named(source.units, unit)
    canvas = Canvas(_layout(scan, units, size, extent), periodic, drop_repeat)
    heights = twin_heights(scan, canvas, seed)
    notes = (*scan.notes, *differences(scan, Samples(canvas.lattice.axes, heights)))
    if sq is not None:
        written = heights[:-1, :-1] if periodic and drop_repeat else heights
        heights = (heights - written.mean()) * (sq / written.std())
    model = _without_detail(canvas, heights)
    view = {**data_view(model, units), "export_size": canvas.lattice.size}
    title = f"Twin of {source.title}" if source.title else "Twin"
    return Project(model, title, units, view, notes, sources=source.sources)
