"""Makes the frames of surfaces."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fifstudio.analysis.water import Water
from fifstudio.appearance.proportions import proportions
from fifstudio.appearance.view import CROWDED, View
from fifstudio.core import Array, Box, Floats, extent
from fifstudio.core.units import Units
from fifstudio.models import Featured, Model
from fifstudio.models.lattice import Lattice, Mesh
from fifstudio.project.request import Request, flooded
from fifstudio.project.water import levels_of, shown_water
from fifstudio.scene.frames import Frame3D, Shape, height_names, in_unit_cube, knots_in_view, vertex_normals
from fifstudio.scene.ground import colouring_values, ground_of, legend_of
from fifstudio.scene.layers import layer_key, layer_meshes, layer_shape
from fifstudio.scene.walls import walls

MAX_LINE_POINTS = 120_000
# Finer wires would merge into a solid.
WIRE_DETAIL = 65
RELIEF_SIZE = 65
MOVING_DETAIL = 129


class Resolution(NamedTuple):
    """Samples along a side of a surface's mesh, and of the texture over it."""

    mesh: int
    texels: int
    # Gives the rivers and lakes. A frame that cannot wait for them is given others, or none.
    water: Callable[[Model, View, Units], Water | None] = shown_water

    @classmethod
    def of(cls, mesh: int, finer: int = 4, most: int = 2049) -> "Resolution":
        return cls(mesh, min(finer * (mesh - 1) + 1, most))


def _normals(mesh: Mesh, points: Floats) -> Floats:
    if mesh.raster is None or len(points) != mesh.raster.shape[0] * mesh.raster.shape[1]:
        return vertex_normals(points, mesh.triangles)
    rows, columns = mesh.raster.shape[:2]
    rise_y, rise_x = np.gradient(points[:, 2].reshape(rows, columns), 1 / (rows - 1), 1 / (columns - 1))
    normals = np.stack([-rise_x, -rise_y, np.ones_like(rise_x)], axis=-1).reshape(-1, 3)
    return normals / np.sqrt(1 + rise_x**2 + rise_y**2).reshape(-1, 1)


def _clipped(segments: Array, box: Box) -> Array:
    """The parts of the segments that lie in the box."""
    low, high = np.transpose(box)
    start, run = segments[:, 0], segments[:, 1] - segments[:, 0]
    with np.errstate(divide="ignore", invalid="ignore"):
        times = np.sort([(low - start) / run, (high - start) / run], axis=0)
    within = (start >= low) & (start <= high)
    enter = np.where(run == 0, np.where(within, 0, 1), times[0]).max(axis=1).clip(0, 1)
    leave = np.where(run == 0, 1, times[1]).min(axis=1).clip(0, 1)
    kept = start[:, None] + np.stack([enter, leave], axis=1)[..., None] * run[:, None]
    return kept[enter < leave].clip(low, high)


def _draped(model: Model, view: View, segments: Array, box: Box, detail: int) -> Array | None:
    """Segments of the plane lifted on to the surface."""
    segments = _clipped(segments, box)
    if not len(segments):
        return None
    longest = (np.abs(segments[:, 1] - segments[:, 0]) / np.ptp(box, axis=1)).max()
    along = np.linspace(0, 1, max(round(longest * (detail - 1)), 1) + 1)[:, None]
    segments = segments[:: len(segments) * len(along) // MAX_LINE_POINTS + 1]
    points = segments[:, :1] + along * (segments[:, 1:] - segments[:, :1])
    return np.dstack([points, model(points, view.steps)])


def _afloat(model: Model, water: Water | None, x: Array, y: Array, heights: Array) -> Array:
    """Raise the heights that lie under a lake to its level."""
    return np.maximum(heights, levels_of(model, water, x, y))


def _top(model: Model, mesh: Mesh, view: View, water: Water | None) -> Array:
    """Give the heights of a mesh's points, or of the level water over them."""
    return flooded(_afloat(model, water, mesh.points[:, 0], mesh.points[:, 1], mesh.values), view.water_level)


def _shape(mesh: Mesh, top: Array, bounds: Array) -> Shape:
    """Put a mesh into the unit cube, at the heights `top` and with no colours yet."""
    points = in_unit_cube(np.column_stack([mesh.points, top]), bounds)
    return Shape(points, points[:, 2], mesh.triangles)


def surface_frame(whole: Model, view: View, detail: Resolution, units: Units) -> Frame3D:
    """Make the frame of a surface: its mesh, its colours, and the marks that the view asks for."""
    request = Request.of_view(whole, view, min(detail.mesh, WIRE_DETAIL) if view.wireframe else detail.mesh)
    model, size, box, mesh = request.source, request.lattice.size, request.lattice.box, request.mesh()
    numbers, knots = knots_in_view(model, view, box)
    sea, walled = view.water_level, view.walls and mesh.raster is not None and not view.wireframe
    water = detail.water(whole, view, units)
    knots = np.column_stack(
        [knots[:, :2], flooded(_afloat(model, water, knots[:, 0], knots[:, 1], knots[:, 2]), sea)]
    )
    # In a zoom the window's own heights set the scale. Walls show the sea floor.
    held = np.array(view.heights if view.heights and not view.window else ())
    top = _top(model, mesh, view, water)
    shown = [top, knots[:, 2], flooded(held, sea), *[mesh.values] * walled]
    layers = layer_meshes(whole, view, detail.mesh)
    bounds = np.array([*box, extent(*shown, *(layer.values for layer in layers.values()))])
    shape = _shape(mesh, top, bounds)
    if view.is_baked(whole):
        ground = ground_of(whole, units, view, bounds, detail.texels, water)
        legend, shape = ground.legend, replace(shape, texture=ground.pixels(view))
        if detail.mesh > MOVING_DETAIL:
            fewer = Request.of_view(whole, view, MOVING_DETAIL).mesh()
            coarse = _shape(fewer, _top(model, fewer, view, water), bounds)
            shape = replace(shape, coarse=replace(coarse, texture=shape.texture))
    else:
        plain = replace(view, sea=None, colour_by="height" if view.colour_by == "slope" else view.colour_by)
        values = mesh.values
        if plain.colour_by != "height":
            values = colouring_values(request, view, lambda other: other.mesh().values)
        legend = legend_of(whole, plain, values, (bounds[2, 0], bounds[2, 1]))
        shape = replace(shape, shades=legend.shades(values), normals=_normals(mesh, shape.points))
    relief = replace(request, size=RELIEF_SIZE).values() if mesh.raster is None else mesh.raster
    x, y = Lattice(relief.shape[::-1], box).axes
    shapes, relief = [shape], flooded(_afloat(model, water, x, y[:, None], relief), sea)
    if walled and mesh.raster is not None:
        shapes.append(walls(mesh.raster, relief, bounds, proportions(bounds, units, view), view))
    # A number means little without the border of what it numbers.
    bordered = view.numbers and whole.values.size <= CROWDED
    lines, domain_lines = (
        _draped(model, view, model.outlines(of_domains), box, max(size)) if wanted else None
        for of_domains, wanted in ((False, view.lines or bordered), (True, view.domains or bordered))
    )
    return Frame3D(
        model=whole,
        view=view,
        size=size if mesh.raster is not None else (len(mesh.points),),
        accuracy=model.accuracy(size, box),
        bounds=bounds,
        names=("x", "y", height_names(whole, view)[view.component]),
        caption=layer_key(view),
        knot_numbers=numbers,
        knots=knots,
        shapes=(*shapes, *(layer_shape(name, layer, bounds) for name, layer in layers.items())),
        legend=legend,
        lines=lines,
        domain_lines=domain_lines,
        relief=relief,
        water=water,
        overridden=model.overridden(numbers) if isinstance(model, Featured) and view.knots else None,
    )
