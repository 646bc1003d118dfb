"""Draws pictures of any size, with or without a display."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import partial

import numpy as np

from fifstudio.appearance.charts import chart_pixels
from fifstudio.appearance.view import View
from fifstudio.core import NoLimit, Pixels
from fifstudio.core.units import Units
from fifstudio.project.project import Project
from fifstudio.project.request import Request, view_for
from fifstudio.scene.curves import FINER, with_units, write_tags
from fifstudio.scene.frames import ChartFrame, Frame, Frame3D
from fifstudio.scene.framing import make_frame
from fifstudio.scene.placement import Camera
from fifstudio.scene.scene import Scene
from fifstudio.scene.subplot import LIGHT, Background
from fifstudio.scene.surfaces import Resolution
from fifstudio.scene.volumes import level_range

# Pictures up to this many pixels wide get a 513² mesh under 2049² of shading, and larger ones twice that.
ORDINARY = 2400
# Small pictures are drawn at twice the size and averaged down, which smooths edges and keeps their alpha.
SMOOTHED_UP_TO = 2048


class OffscreenRenderer:
    """Draws frames off screen. Text and lines grow with the picture. No background is a clear one."""

    def __init__(self, units: Units, pixels: tuple[int, int], background: Background | None) -> None:
        self.units, self.pixels, self.background = units, pixels, background
        self.factor = 2 if max(pixels) <= SMOOTHED_UP_TO else 1
        self._scene: Scene | None = None

    def _open(self, width: int, height: int) -> Scene:
        from vtkmodules.vtkRenderingCore import vtkRenderer, vtkRenderWindow

        window, renderer = vtkRenderWindow(), vtkRenderer()
        window.SetOffScreenRendering(True)
        window.SetAlphaBitPlanes(True)
        window.SetMultiSamples(0)
        window.SetSize(width, height)
        window.SetDPI(round(72 * max(min(width / 800, height / 620), 0.6 * self.factor)))
        window.AddRenderer(renderer)
        return Scene(window, renderer)

    def draw(self, frame: Frame, camera: Camera | None = None) -> Pixels:
        """Draw a frame as RGBA. A 3-D one is fitted to the picture, unless a `camera` is given."""
        if isinstance(frame, ChartFrame):
            dark = self.background is not None and self.background.top[0] < 0.5
            chart = with_units(frame.chart, self.units, frame.caption)
            return chart_pixels(
                chart, self.pixels, self.background is None, dark, partial(write_tags, frame.tags)
            )
        assert isinstance(frame, Frame3D)
        from vtkmodules.vtkCommonCore import vtkObject

        # Without a display VTK warns about X before it turns to EGL.
        warning = vtkObject.GetGlobalWarningDisplay()
        vtkObject.GlobalWarningDisplayOff()
        try:
            return self._render(frame, camera)
        finally:
            vtkObject.SetGlobalWarningDisplay(warning)

    def _render(self, frame: Frame3D, camera: Camera | None) -> Pixels:
        from PIL import Image
        from vtkmodules.util.numpy_support import vtk_to_numpy
        from vtkmodules.vtkCommonCore import vtkUnsignedCharArray

        width, height = (self.factor * side for side in self.pixels)
        scene = self._scene = self._scene or self._open(width, height)
        scene.main.given_camera = camera
        if camera:
            # A figure has no text here, so its marks may shrink with it and look the same at any resolution.
            scene.window.SetDPI(max(round(72 * max(width, height) / 1000), 18))
        scene.main.fit(frame, always=True)
        scene.show(frame)
        scene.arrange(frame.view, self.units, self.background)
        scene.window.Render()
        data = vtkUnsignedCharArray()
        scene.window.GetRGBACharPixelData(0, 0, width - 1, height - 1, 1, data, 0)
        rgba = vtk_to_numpy(data).reshape(height, width, 4)[::-1].copy()
        if self.background:
            rgba[..., 3] = 255
        # Over clear black the colours come out multiplied by their alpha.
        image = Image.frombytes("RGBa", (width, height), rgba.tobytes())
        return np.asarray(image.reduce(self.factor).convert("RGBA"))

    def close(self) -> None:
        if self._scene:
            self._scene.window.Finalize()
        self._scene = None


Draw = Callable[[Frame], Pixels]
Renderers = Callable[[Units, tuple[int, int], Background | None], OffscreenRenderer]
_renderers: ContextVar[Renderers] = ContextVar("renderers", default=OffscreenRenderer)


@contextmanager
def rendered_by(renderers: Renderers) -> Iterator[None]:
    """Have the block's pictures, of whatever sizes, drawn by the renderers that this function makes."""
    token = _renderers.set(renderers)
    try:
        yield
    finally:
        _renderers.reset(token)


def renderer_for(
    units: Units, pixels: tuple[int, int], background: Background | None
) -> closing[OffscreenRenderer]:
    return closing(_renderers.get()(units, pixels, background))


def shown_view(project: Project, request: Request, level: float | None) -> View:
    """Give the project's view of the request, with a volume's isosurface at this `level`."""
    view = view_for(project, request)
    if level is None:
        return view
    low, high = level_range(project.model, view)
    return replace(view, level=(level - low) / (high - low))


def asked_mesh(request: Request) -> int | None:
    """Give the detail at which a frame takes about as many samples as the request asks for, if it does."""
    if request.size is None:
        return None
    side = max(request.lattice.size)
    return max({1: (side - 1) // FINER + 1, 2: side}.get(request.model.n, 4 * side - 3), 5)


def picture(
    project: Project,
    request: Request,
    pixels: tuple[int, int],
    transparent: bool = False,
    level: float | None = None,
) -> Pixels:
    """Draw the request as the project's view shows it, as RGBA. `level` is that of a volume's isosurface."""
    model = project.model
    if request.steps is None and model.why_no_limit:
        raise NoLimit(model.why_no_limit)
    view, usual = shown_view(project, request, level), 513 if max(pixels) <= ORDINARY else 1025
    mesh = asked_mesh(request) or usual
    resolution = Resolution.of(mesh, most=max(4 * usual - 3, min(mesh, 4097)))
    with renderer_for(project.units, pixels, None if transparent else LIGHT) as renderer:
        return renderer.draw(make_frame(model, view, resolution, project.units))
