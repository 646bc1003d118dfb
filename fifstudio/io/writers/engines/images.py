"""Writes the heightmap and the pictures of a package."""

from dataclasses import replace
from typing import BinaryIO

import numpy as np

from fifstudio.core import extent
from fifstudio.io.height_record import HeightRecord
from fifstudio.io.writers.engines.land import Land
from fifstudio.io.writers.engines.layers import weight_strips
from fifstudio.io.writers.exr import stream_exr
from fifstudio.io.writers.heightmaps import GREY, RGB, RGBA, ground_cell, normal_strips, stream_png
from fifstudio.io.writers.masks import MASKS, grey_pixels
from fifstudio.io.writers.raster import STRIP
from fifstudio.io.writers.texture import MAX_TEXELS
from fifstudio.project.water import shown_water
from fifstudio.scene.ground import ground_of


def _record(land: Land) -> HeightRecord:
    return HeightRecord(land.low, land.high, land.heights.box, land.heights.size, land.project.units)


def write_raw_heights(land: Land, stream: BinaryIO) -> None:
    """Unity's first row is the southern one."""
    record = _record(land)
    strips = [record.levels(strip[::-1]).astype("<u2").tobytes() for strip in land.heights.strips()]
    stream.writelines(reversed(strips))


def write_png_heights(land: Land, stream: BinaryIO) -> None:
    record = _record(land)
    strips = (record.levels(strip).astype(">u2") for strip in land.heights.strips())
    stream_png(stream, land.heights.size, (16, GREY), strips, record.as_json())


def write_exr_heights(land: Land, stream: BinaryIO) -> None:
    """Godot takes heights from the red channel."""
    stream_exr(stream, land.heights, _record(land), "R")


def write_normals(land: Land, stream: BinaryIO) -> None:
    strips = normal_strips(land.pictures, ground_cell(land.project, land.pictures), land.engine.directx)
    stream_png(stream, land.pictures.size, (8, RGB), strips)


def write_colour(land: Land, stream: BinaryIO) -> None:
    """Paint the view's colours, without its sunlight or its contours."""
    project, request, size = land.project, land.bare.request, land.bare.size
    if max(size) > MAX_TEXELS:
        request = replace(request, size=[count // 2 + 1 for count in size])
    view = replace(land.view, mode="graph", wireframe=False, contours=None)
    view = replace(view, component=land.options.component)
    heights = extent(np.array(land.pictures.survey()[:2]), np.array(view.heights or ()))
    water, bounds = shown_water(project.model, view, project.units), np.array([*land.bare.box, heights])
    pixels = ground_of(project.model, project.units, view, bounds, 0, water, request).pixels(view, lit=False)
    strips = np.array_split(pixels[::-1], pixels.size // STRIP + 1)
    stream_png(stream, (pixels.shape[1], len(pixels)), (8, RGB), (strip for strip in strips if len(strip)))


def write_layers(land: Land, stream: BinaryIO) -> None:
    stream_png(stream, land.pictures.size, (8, RGBA), weight_strips(land))


def write_layer(land: Land, stream: BinaryIO, index: int) -> None:
    if not land.weights:
        land.weights.extend(weight_strips(land))
    stream_png(stream, land.pictures.size, (8, GREY), (strip[..., index] for strip in land.weights))


def write_mask(land: Land, stream: BinaryIO, of: str) -> None:
    """Write one of the MASKS, with its usual ends."""
    shader = MASKS[of].shader(land.project, replace(land.options, between=None), land.bare)
    stream_png(stream, land.bare.size, (8, GREY), map(grey_pixels, shader(land.bare)))


def write_holes(land: Land, stream: BinaryIO) -> None:
    strips = (grey_pixels(1.0 * np.isnan(strip)) for strip in land.bare.strips())
    stream_png(stream, land.bare.size, (8, GREY), strips)
