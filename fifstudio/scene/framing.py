"""Choose the frame that suits a model and the way it is to be shown."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from fifstudio.formats.charts import ORANGE
from fifstudio.models import Attractor, HasBasis, Model
from fifstudio.scene.clouds import chaos_frame, set_frame
from fifstudio.scene.curves import curve_frame
from fifstudio.scene.frames import ChartFrame, Frame, Frame3D, rebased
from fifstudio.scene.surfaces import surface_frame
from fifstudio.scene.view import View
from fifstudio.scene.volumes import volume_frame
from fifstudio.scene.zoom import fits, precision_warning


@dataclass(frozen=True)
class Mode:
    title: str
    tip: str
    make: Callable[[Any, View, int], Frame]
    obstacle: Callable[[Model], str | None] = lambda model: None


def _graph(model: Model, view: View, detail: int) -> Frame:
    return (curve_frame, surface_frame, volume_frame)[min(model.n, 3) - 1](model, view, detail)


def _basis(model: Any, view: View, detail: int) -> Frame:
    return _graph(model.nodal_basis(view.knot_of(model)), view, detail)


def _needs_grid(model: Model) -> str | None:
    return None if isinstance(model, Attractor) and model.n < 3 else "for grid curves and surfaces"


def _needs_product(model: Model) -> str | None:
    return None if isinstance(model, HasBasis) and model.has_basis else "for products of curves"


MODES = {
    "graph": Mode("The function", "The curve, surface or volume itself", _graph),
    "set": Mode(
        "Iterated set",
        "Apply the maps to any set, again and again: it becomes the graph",
        set_frame,
        _needs_grid,
    ),
    "chaos": Mode(
        "Chaos game",
        "Points that hop from map to map at random trace out the graph",
        chaos_frame,
        _needs_grid,
    ),
    "basis": Mode("One basis function", "What a single knot adds to the whole", _basis, _needs_product),
}


def valid_view(view: View, model: Model) -> View:
    """The view without the settings that this model cannot meet."""
    count = model.value_shape[0] if model.value_shape else 0
    colourings = ("height", "change", *(f"component {k}" for k in range(count)))
    mode = "graph" if view.mode not in MODES or MODES[view.mode].obstacle(model) else view.mode
    return replace(
        view,
        mode=mode,
        window=view.window if view.window and mode == "graph" and fits(view.window, model) else None,
        component=view.component if view.component < count else 0,
        colour_by=view.colour_by if view.colour_by in colourings else "height",
    )


def shown_step(view: View, model: Model) -> int | None:
    """The step on display, or None for the limit. The last step stands in for a limit that does not exist."""
    return view.last_step if view.steps is None and model.limit_obstacle else view.steps


def make_frame(model: Model, view: View, detail: int) -> Frame:
    """`detail` is the number of samples along a side of a surface."""
    view = valid_view(view, model)
    view = replace(view, steps=shown_step(view, model))
    frame = MODES[view.mode].make(model, view, detail)
    if model.limit_obstacle:
        frame = replace(frame, warning=f"This is step {view.steps}: {model.limit_obstacle}.")
    elif view.window:
        frame = replace(frame, warning=precision_warning(model, frame.bounds))
    return _beside_classical(frame, detail) if view.compare and view.mode == "graph" else frame


def _beside_classical(frame: Frame, detail: int) -> Frame:
    """Two subplots for surfaces and volumes; for curves, two lines in one plot."""
    twin = _graph(frame.model.classical(), replace(frame.view, steps=None, earlier=False), detail)
    if isinstance(frame, Frame3D) and isinstance(twin, Frame3D):
        # Deep in a zoom the two lie far apart, and each needs its own heights.
        return replace(frame, twin=twin if frame.view.window else rebased(twin, frame))
    assert isinstance(frame, ChartFrame) and isinstance(twin, ChartFrame)
    line = replace(twin.chart.series[0], name="classical (s = 0)", style="dashes", colour=ORANGE)
    return replace(frame, chart=replace(frame.chart, series=(line, *frame.chart.series), legend=True))
