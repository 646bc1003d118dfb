"""Makes films, in which the iteration converges, the model turns once round, or the view flies into a zoom."""

import io
import itertools
import math
from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from fifstudio.appearance.charts import chart_figure
from fifstudio.appearance.view import View
from fifstudio.core import Box, Pixels, checkpoint, stage
from fifstudio.core.units import Units
from fifstudio.models import Model
from fifstudio.scene.blending import blended, can_blend, dissolved, eased, legend_between
from fifstudio.scene.curves import with_units, write_tags
from fifstudio.scene.diving import cut_to, steady_bounds, window_at
from fifstudio.scene.frames import ChartFrame, Frame, Frame3D, held_like, rebased
from fifstudio.scene.framing import make_frame
from fifstudio.scene.pictures import Draw, renderer_for
from fifstudio.scene.subplot import LIGHT
from fifstudio.scene.surfaces import Resolution
from fifstudio.scene.zoom import magnification

# In seconds, unless a length is asked for: one step, one turn, one doubling of a zoom, and the rest at the end.
STEP, TURN, DOUBLING, REST = 0.9, 8.0, 1.2, 1.2
# The share of a step's time in which it stands still, and of a doubling in which fresh detail fades in.
STILL, FADE = 0.3, 0.6
# A frame, or two with the share by which the second has faded in over the first.
Shot = tuple[Frame] | tuple[Frame, Frame, float]


@dataclass(frozen=True, eq=False)
class Film:
    """Says what to film. A zoom ends on the view's window, and a convergence on its step."""

    subject: str
    model: Model
    view: View
    units: Units
    pixels: tuple[int, int]
    # Pictures in a second.
    rate: int
    seconds: float | None = None

    @property
    def steps(self) -> list[int | None]:
        """The steps of a convergence. None is the limit."""
        if self.view.steps is not None:
            return [*range(self.view.steps + 1)]
        return [*range(self.view.last_step + 1), *[None] * (not self.model.why_no_limit)]

    @property
    def doublings(self) -> float:
        return math.log2(magnification(self.view.window, self.model))

    @property
    def usual_seconds(self) -> float:
        if self.subject == "turntable":
            return TURN
        return REST + (DOUBLING * self.doublings if self.subject == "zoom" else STEP * (len(self.steps) - 1))

    @property
    def count(self) -> int:
        """The number of pictures."""
        return max(round((self.seconds or self.usual_seconds) * self.rate), 2)

    @property
    def detail(self) -> Resolution:
        """About one texel for each pixel."""
        return Resolution.of(int(np.clip(2 ** round(math.log2(max(self.pixels) / 3)), 32, 512)) + 1)

    def frame(self, view: View, detail: Resolution | None = None) -> Frame:
        return make_frame(self.model, view, detail or self.detail, self.units)

    def moments(self) -> list[float]:
        """Give how far the action has come in each picture, from 0 to 1. It rests at the end, but for a turn."""
        if self.subject == "turntable":
            return [i / self.count for i in range(self.count)]
        moving = max(1 - REST / self.usual_seconds, 1e-9)
        return np.minimum(np.linspace(0, 1, self.count) / moving, 1).tolist()


# For each picture a number, and the function that makes the shot of a number. Equal numbers are drawn once.
Script = tuple[list[float], Callable[[float], Shot]]


def _convergence(film: Film) -> Script:
    steps, last = film.steps, film.frame(film.view)
    # The axes, the colours and the camera hold still, unless the steps outgrow every scale.
    held = not film.model.why_no_limit
    view = held_like(film.view, last) if held else film.view

    @lru_cache(2)
    def frame_of(at: int) -> Frame:
        frame = film.frame(replace(view, steps=steps[at]))
        name = "limit" if steps[at] is None else f"step {steps[at]}"
        frame = replace(frame, caption=f"{name}   {frame.caption}".strip())
        if isinstance(frame, Frame3D) and isinstance(last, Frame3D):
            return replace(rebased(frame, last), relief=last.relief) if held else replace(frame, relief=None)
        return replace(frame, bounds=bounds) if held else frame

    if isinstance(last, ChartFrame):
        # A start such as noise may reach further than the limit does.
        both = np.stack([last.bounds, film.frame(replace(view, steps=0)).bounds])
        bounds = np.column_stack([both[..., 0].min(axis=0), both[..., 1].max(axis=0)])

    def shot(place: float) -> Shot:
        start, share = frame_of(int(place)), place % 1
        if not share:
            return (start,)
        end = frame_of(int(place) + 1)
        return (blended(start, end, share),) if can_blend(start, end) else (start, end, share)

    places = (divmod(moment * (len(steps) - 1), 1) for moment in film.moments())
    return [step + eased((part - STILL) / (1 - STILL)) for step, part in places], shot


def _turntable(film: Film) -> Script:
    frame = replace(film.frame(film.view), turning=True)

    def shot(turn: float) -> Shot:
        return (replace(frame, view=replace(frame.view, azimuth=frame.view.azimuth + 360 * turn)),)

    return film.moments(), shot


def _zoom(film: Film) -> Script:
    model, total, last = film.model, film.doublings, film.view.window or film.model.box
    # Walls and a twin belong to the edges of one window.
    view = replace(film.view, mode="graph", walls=False, compare=False, earlier=False)
    # Each frame is magnified until the next has replaced it, so it starts with detail to spare.
    mesh, texels = film.detail.mesh, film.detail.texels
    detail = Resolution(2 * mesh - 1 if model.n == 1 else mesh, min(texels * 3 // 2, 2049))
    # Half eased, so that the middle of the flight is no rush.
    places = [total * (moment + eased(moment)) / 2 for moment in film.moments()]
    marks = sorted(set(places))

    def window(place: float) -> Box:
        return window_at(model.box, last, place / total)

    bounds = steady_bounds(model, view, [window(place) for place in marks], np.array(marks))

    @lru_cache(2)
    def frame_of(doubling: int) -> Frame:
        return film.frame(replace(view, window=window(doubling)), detail)

    def shot(place: float) -> Shot:
        # The last frame is wholly there by the end.
        newest = min(int(place), max(int(total - FADE), 0))
        share = eased((place - newest) / FADE) if newest else 1.0
        frames = [frame_of(at) for at in range(newest - (share < 1), newest + 1)]
        frames = [cut_to(frame, bounds[marks.index(place)], texels) for frame in frames]
        frames = [
            replace(f, caption=f"{2**place:,.{int(place < 3.3)}f}×   {f.caption}".strip()) for f in frames
        ]
        if len(frames) == 1:
            return (frames[0],)
        start, end = frames
        if isinstance(start, Frame3D) and isinstance(end, Frame3D):
            legend = legend_between(start.legend, end.legend, share)
            start, end = replace(start, legend=legend), replace(end, legend=legend)
        return start, end, share

    return places, shot


_SCRIPTS = {"convergence": _convergence, "turntable": _turntable, "zoom": _zoom}


def _chart_picture(frame: ChartFrame, film: Film) -> Pixels:
    """Draw a chart over the frame's bounds. Its margins are fixed, or the plot would jump as its numbers grew."""
    chart = with_units(frame.chart, film.units, frame.caption)
    figure, raw = chart_figure(chart, film.pixels, False, True), io.BytesIO()
    figure.set_layout_engine("none")
    width, height = figure.get_size_inches()
    figure.subplots_adjust(min(1.1 / width, 0.4), min(0.65 / height, 0.4), 0.97, 1 - min(0.4 / height, 0.2))
    axes, spans = figure.axes[0], np.ptp(frame.bounds, axis=1)
    if chart.aspect:
        room = np.array(axes.get_position().size) * (width, height / chart.aspect)
        spans = room * (spans / room).max()
        axes.set_aspect("auto")
    reach = spans * (0.55 if chart.aspect else 0.5, 0.55)
    axes.axis((frame.bounds.mean(axis=1)[:, None] + reach[:, None] * (-1, 1)).ravel().tolist())
    axes.title.set(x=0, horizontalalignment="left")
    write_tags(frame.tags, axes)
    if key := axes.get_legend():
        key.set_loc("upper right")
    figure.savefig(raw, format="rgba")
    return np.frombuffer(raw.getvalue(), np.uint8).reshape(*film.pixels[::-1], 4)


def _picture(shot: Shot, film: Film, draw: Draw) -> Pixels:
    pictures = [_chart_picture(f, film) if isinstance(f, ChartFrame) else draw(f) for f in shot[:2]]
    return (dissolved(pictures[0], pictures[1], shot[2]) if len(shot) == 3 else pictures[0])[..., :3]


def film_pictures(film: Film) -> Generator[tuple[Pixels, int], None, None]:
    """Draw the pictures of a film one by one, as RGB, each with the number of times that it is shown."""
    with stage(0, 0):
        places, shot = _SCRIPTS[film.subject](film)
    runs = [(place, len(list(run))) for place, run in itertools.groupby(places)]
    # A gradient would show bands in a GIF's 256 colours.
    with renderer_for(film.units, film.pixels, LIGHT.plain()) as renderer:
        for i, (place, times) in enumerate(runs):
            checkpoint(i / len(runs))
            with stage(i / len(runs), i / len(runs)):
                picture = _picture(shot(place), film, renderer.draw)
            yield picture, times
