"""Frames of surfaces."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fifstudio.formats.colours import BARE_ROCK
from fifstudio.formats.curves import component_names
from fifstudio.models import Model
from fifstudio.models.checks import Array
from fifstudio.models.lattice import Box, Mesh
from fifstudio.models.section import section
from fifstudio.scene.frames import (
    Floats,
    Frame3D,
    Legend,
    Shape,
    extent,
    in_unit_cube,
    knots_in_view,
    vertex_normals,
)
from fifstudio.scene.placement import Placement
from fifstudio.scene.sunlight import sunlit
from fifstudio.scene.view import View

MOST_LINE_POINTS = 120_000
# Finer wires would merge into a solid.
WIRE_DETAIL = 65
RELIEF_SIZE = 65
# A baked texture has this many times the samples of the mesh along a side, up to the most.
FINER, MOST_TEXELS = 4, 2049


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
    segments = segments[:: len(segments) * len(along) // MOST_LINE_POINTS + 1]
    points = segments[:, :1] + along * (segments[:, 1:] - segments[:, :1])
    return np.dstack([points, model(points, view.steps)])


def _change_legend(view: View, change: Array) -> Legend:
    reach = float(np.abs(change).max(initial=0)) or 1.0
    return Legend("f − f₀" if view.steps is None else "change", -reach, reach, signed=True)


def _colours(whole: Model, view: View, mesh: Mesh, size: tuple[int, ...], box: Box) -> tuple[Array, Legend]:
    """What colours the surface, where that is not its height."""
    if view.colour_by == "change":
        earlier = section(whole, view.component).mesh(size, box, max((view.steps or 0) - 1, 0), view.start)
        return mesh.values - earlier.values, _change_legend(view, mesh.values - earlier.values)
    other = int(view.colour_by.removeprefix("component "))
    values = section(whole, other).mesh(size, box, view.steps, view.start).values
    return values, Legend(component_names(whole)[other], *extent(values))


def _flooded(mesh: Mesh, sea: float) -> Mesh:
    raster = None if mesh.raster is None else np.maximum(mesh.raster, sea)
    return replace(mesh, values=np.maximum(mesh.values, sea), raster=raster)


def _baked(model: Model, view: View, bounds: Array, legend: Legend, texels: int) -> NDArray[np.uint8]:
    heights = model.sample(
        texels if view.window else model.natural_size(texels), view.window, view.steps, view.start
    )
    scale = Placement.fitting(bounds, solid=False).exaggerated(view.exaggeration).scale
    sides = np.append(np.ptp(bounds[:2], axis=1), 1) * scale
    return sunlit(
        heights, sides, (legend.low, legend.high), view.colour_map, view.sea, close=bool(view.window)
    )


def surface_frame(whole: Model, view: View, detail: int) -> Frame3D:
    model, box = section(whole, view.component), view.window or whole.box
    detail = min(detail, WIRE_DETAIL) if view.wireframe else detail
    size = (detail, detail) if view.window else model.natural_size(detail)
    mesh = model.mesh(size, box, view.steps, view.start)
    numbers, knots = knots_in_view(model, view, box)
    # In a zoom the window's own heights set the scale.
    steady = np.array(view.heights if view.heights and not view.window else ())
    if view.is_baked and view.sea is not None:
        mesh, knots = _flooded(mesh, view.sea), np.maximum(knots, (-np.inf, -np.inf, view.sea))
    bounds = np.array([*box, extent(mesh.values, knots[:, 2], steady)])
    name = component_names(whole)[view.component] if whole.value_shape else "z"
    colours, legend = mesh.values, Legend(name, *bounds[2])
    if (
        view.is_baked
        and (view.colour_map in BARE_ROCK or view.sea is not None)
        and (view.heights or view.window)
    ):
        # The shore and the snow line stay where they are, through edits and zooms.
        legend = Legend(name, *(view.heights or extent(np.array(model.value_range))))
    elif view.colour_by != "height":
        colours, legend = _colours(whole, view, mesh, size, box)
    points = in_unit_cube(np.column_stack([mesh.points, mesh.values]), bounds)
    shape = Shape(points, legend.shades(colours), mesh.triangles)
    if view.is_baked:
        shape = replace(
            shape, texture=_baked(model, view, bounds, legend, min(FINER * (detail - 1) + 1, MOST_TEXELS))
        )
    else:
        shape = replace(shape, normals=_normals(mesh, points))
    lines, domain_lines = (
        _draped(model, view, model.outlines(of_domains), box, max(size)) if wanted else None
        for of_domains, wanted in ((False, view.lines), (True, view.domains))
    )
    return Frame3D(
        model=whole,
        view=view,
        size=size if mesh.raster is not None else (len(mesh.points),),
        accuracy=model.accuracy(size, box),
        bounds=bounds,
        names=("x", "y", name),
        knot_numbers=numbers,
        knots=knots,
        shapes=(shape,),
        legend=legend,
        lines=lines,
        domain_lines=domain_lines,
        relief=model.sample(RELIEF_SIZE, box, view.steps, view.start) if mesh.raster is None else mesh.raster,
    )
