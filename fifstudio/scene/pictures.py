"""Pictures of any size, with or without a display."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..formats import ExportOptions, Project, Units
from ..formats.charts import chart_pixels
from ..formats.curves import with_units
from ..models.checks import NoLimit
from ..models.lattice import Lattice
from .curves import FINER
from .frames import ChartFrame, Frame, SpaceFrame, extent
from .framing import make_frame
from .stage import DARK, LIGHT, Backdrop, Stage
from .view import View

Pixels = NDArray[np.uint8]
PICTURE_DETAIL = 513
# Small pictures are drawn at twice the size and averaged down, which smooths edges and keeps their alpha.
SMOOTHED_UP_TO = 2048


@contextmanager
def offscreen(pixels: tuple[int, int], backdrop: Backdrop, transparent: bool) -> Iterator[Any]:
    """A stage, and a function that draws it. Text and lines grow with the picture."""
    from PIL import Image
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkCommonCore import vtkObject, vtkUnsignedCharArray
    from vtkmodules.vtkRenderingCore import vtkRenderer, vtkRenderWindow

    factor = 2 if max(pixels) <= SMOOTHED_UP_TO else 1
    width, height = (factor * side for side in pixels)
    # Without a display VTK warns about X before it turns to EGL.
    warning = vtkObject.GetGlobalWarningDisplay()
    vtkObject.GlobalWarningDisplayOff()
    window, renderer = vtkRenderWindow(), vtkRenderer()
    window.SetOffScreenRendering(True)
    window.SetAlphaBitPlanes(True)
    window.SetMultiSamples(0)
    window.SetSize(width, height)
    window.SetDPI(round(72 * max(min(width / 800, height / 620), 0.6 * factor)))
    window.AddRenderer(renderer)
    stage = Stage(renderer)
    stage.set_backdrop(backdrop)
    renderer.SetGradientBackground(not transparent)
    if transparent:
        renderer.SetBackground(0, 0, 0)

    def draw() -> Pixels:
        stage.arrange()
        window.Render()
        data = vtkUnsignedCharArray()
        window.GetRGBACharPixelData(0, 0, width - 1, height - 1, 1, data, 0)
        rgba = vtk_to_numpy(data).reshape(height, width, 4)[::-1].copy()
        if not transparent:
            rgba[..., 3] = 255
        # Over clear black the colours come out multiplied by their alpha.
        return np.asarray(
            Image.frombytes("RGBa", (width, height), rgba.tobytes()).reduce(factor).convert("RGBA")
        )

    try:
        yield stage, draw
    finally:
        window.Finalize()
        vtkObject.SetGlobalWarningDisplay(warning)


def picture_frame(project: Project, options: ExportOptions) -> Frame:
    """The saved view, with the settings that `options` gives in their place."""
    model, drawn = project.model, options.section(project.model)
    view = replace(View.restored(project.view, model), steps=options.steps, start=options.start)
    if options.steps is None and model.limit_obstacle:
        raise NoLimit(model.limit_obstacle)
    if options.component:
        view = replace(view, component=options.component)
    if options.level is not None:
        low, high = extent(drawn.values)
        view = replace(view, level=(options.level - low) / (high - low))
    if options.fixed:
        shares = [
            (at - low) / (high - low) for at, (low, high) in zip(options.fixed, model.box[3:], strict=True)
        ]
        view = replace(view, position=(*map(view.share_on, range(3)), *shares))
    if options.size is None:
        return make_frame(model, view, PICTURE_DETAIL)
    most = max(Lattice.checked(options.size, None, drawn.box).size)
    return make_frame(model, view, max({1: (most - 1) // FINER + 1, 2: most}.get(model.n, 4 * most - 3), 5))


def draw_frame(frame: Frame, units: Units, options: ExportOptions, backdrop: Backdrop = LIGHT) -> Pixels:
    if isinstance(frame, ChartFrame):
        return chart_pixels(
            with_units(frame.chart, units), options.pixels, options.transparent, backdrop is DARK
        )
    assert isinstance(frame, SpaceFrame)
    with offscreen(options.pixels, backdrop, options.transparent) as (stage, draw):
        stage.view, stage.units = frame.view, units
        stage.fit(frame, always=True)
        stage.show(frame)
        return draw()


def picture(project: Project, options: ExportOptions) -> Pixels:
    """The project as its saved view shows it: (height, width, 4)."""
    return draw_frame(picture_frame(project, options), project.units, options)
