"""Samples a surface once for a whole package, and places it in the engine's world."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from fifstudio.appearance.view import View
from fifstudio.core import Array, InputError, Pixels, stage
from fifstudio.core.checks import choice, shape_text
from fifstudio.core.remarks import remark
from fifstudio.core.units import ground_scale, true_spans
from fifstudio.io.export_options import ExportOptions
from fifstudio.io.writers.engines.conventions import ENGINES, Engine
from fifstudio.io.writers.height_range import check_range, height_range
from fifstudio.io.writers.raster import Raster
from fifstudio.models.gaps import fill_gaps
from fifstudio.project import Project
from fifstudio.project.request import Request, flooded, view_for


@dataclass(frozen=True, eq=False)
class Land:
    """Holds all that the members of a package are made from."""

    project: Project
    options: ExportOptions
    view: View
    engine: Engine
    # The heightmap's samples, within `low` and `high`; and the pictures'. Holes are filled and any sea is level.
    heights: Raster
    pictures: Raster
    # The pictures' samples as the model gives them.
    bare: Raster
    has_holes: bool
    # The heights of black and white, in the model's unit.
    low: float
    high: float
    # The strips of the layers' weights, for an engine that takes each layer in a file of its own.
    weights: list[Pixels] = field(default_factory=list, init=False)

    @property
    def metres(self) -> Array:
        """The metres in one unit of x, of y and of height."""
        return ground_scale(self.project.units, self.heights.box, "m")

    @property
    def sides(self) -> Array:
        """The metres from west to east, and from south to north."""
        return np.ptp(self.heights.box, axis=1) * self.metres[:2]


def in_engine(land: Land, points: ArrayLike) -> Array:
    """Turn the model's (x, y, z), along the last index, into the engine's own axes and unit.

    The middle of the land at height 0 is the engine's origin, once the numbers in the package's note are typed in.
    """
    middle = np.append(np.mean(land.heights.box, axis=1), 0)
    return (np.asarray(points, float) - middle) * land.metres @ np.transpose(land.engine.axes) + 0.0


def _fitted(project: Project, options: ExportOptions, engine: Engine) -> Request:
    """Ask for a size that the engine takes. For square cells, the shorter side may lose a part of one."""
    request = replace(options, sea=None, show="f").request(project.model)
    wanted, box = request.lattice.size, np.array(request.lattice.box)
    if not np.ptp(box, axis=1).all():
        raise InputError.at("box", "a terrain needs a box with a width and a height")
    spans = true_spans(box, project.units)
    size = engine.size(wanted, spans)
    if options.size is not None and max(size) != max(wanted):
        remark(f"The heightmap is {shape_text(size)}, the nearest size that suits {engine.title}.")
    cells = spans / (np.array(size) - 1)
    if engine.square_cells and np.ptp(cells) > 1e-9 * cells.max():
        if cells[spans.argmin()] < 0.999 * cells[spans.argmax()]:
            raise InputError.at("box", f"the land is too narrow for {engine.title}; export a shorter part")
        margins = np.ptp(box, axis=1) * (1 - cells.min() / cells) / 2
        return replace(request, size=size, box=box + margins[:, None] * (1, -1))
    return replace(request, size=size)


def _held(request: Request) -> tuple[Raster, Array]:
    """Sample a raster, and keep its samples for every later reading."""
    raster = Raster.of(request)
    z = np.empty(raster.lattice.shape)
    for rows in raster.spans():
        z[rows] = raster.read(rows)
    return replace(raster, slab=lambda rows: z[rows]), z


def _ground(bare: Raster, z: Array, sea: float | None) -> Raster:
    if np.isnan(z).all():
        raise InputError.at("size", "no sample lies on the model; choose a larger size, or a box with data")
    filled = fill_gaps(z)
    return replace(bare, request=replace(bare.request, sea=sea), slab=lambda rows: flooded(filled[rows], sea))


def land_of(project: Project, options: ExportOptions) -> Land:
    if options.engine is None:
        raise InputError.at(
            "engine", f"a .zip is a game engine's package; choose one of {', '.join(ENGINES)}"
        )
    engine, options = ENGINES[choice(options.engine, "engine", list(ENGINES))], replace(options, show="f")
    check_range(options.between)
    request = _fitted(project, options, engine)
    with stage(0, 0.5):
        bare, z = _held(request)
        ground = pictures = _ground(bare, z, options.sea)
    with stage(0.5, 0.6):
        low, high = height_range(ground.survey()[:2], options.between, project.units.z)
    # An engine divides by its scale, so even a plain needs a range.
    high = high if high > low else low + max(1.0, 1e-6 * abs(low))
    if engine.even_pictures:
        with stage(0.6, 1):
            bare, z = _held(replace(request, size=[count - 1 for count in ground.size]))
            pictures = _ground(bare, z, options.sea)
    heights = replace(ground, slab=lambda rows: ground.slab(rows).clip(low, high))
    view = view_for(project, options.request(project.model))
    return Land(project, options, view, engine, heights, pictures, bare, bool(np.isnan(z).any()), low, high)
