"""Describes a 2-D plot as data, which both the window and matplotlib can draw."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from fifstudio.appearance.dates import date_ticks
from fifstudio.appearance.fonts import drawable
from fifstudio.core import Array, Pixels
from fifstudio.core.labels import one_line
from fifstudio.core.units import axis_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

SeriesStyle = Literal["line", "dashes", "joined", "dots", "cloud", "faint", "bars", "band"]
BLUE, ORANGE, RED, GREY = "#1f8fb8", "#e8830c", "#db2933", "#8a919d"
BAND_OPACITY = 0.3


@dataclass(frozen=True, eq=False)
class Series:
    """One line, or one set of points or bars. For "bars", `x` holds the middles of equally wide bars.

    A "band" has each x twice, with its low edge and then its high one.
    """

    name: str
    x: Array
    y: Array
    style: SeriesStyle = "line"
    colour: str = BLUE
    # Whether the legend lists it.
    named: bool = True


@dataclass(frozen=True, eq=False)
class Chart:
    x_title: str
    y_title: str
    series: tuple[Series, ...]
    title: str = ""
    log_x: bool = False
    log_y: bool = False
    legend: bool = False
    # If x counts days, the moment that it counts from.
    epoch: str = ""
    # For a map: how long one unit of y is drawn, in units of x.
    aspect: float | None = None
    # On a logarithmic x: a range that the window lets the user drag.
    band: tuple[float, float] | None = None
    # Small print that a saved chart carries, such as how its data was prepared.
    footnote: str = ""


def titled(name: str, unit: str) -> str:
    """Add the unit to a name, as in "height (m)", if there is one."""
    return f"{name} ({unit})" if unit else name


def untitled(title: str) -> tuple[str, str]:
    """Take a title apart again, into its name and its unit."""
    name, bracket, unit = title.rpartition(" (")
    return (name, unit[:-1]) if bracket and unit.endswith(")") else (title, "")


def _in_handy_unit(axis: "Axis", title: str) -> str:
    """Number an axis in the unit that a person would choose, and give its title in that unit."""
    name, unit = untitled(title)
    handy, size = axis_unit(unit, *axis.get_data_interval())
    if size == 1 or np.ptp(axis.get_data_interval()) < 1e-4 * np.abs(axis.get_data_interval()).max():
        return title
    axis.set_major_formatter(lambda value, _: f"{round(value / size, 9) + 0.0:g}".replace("-", "−"))
    return titled(name, handy)


_LOOKS: dict[SeriesStyle, dict[str, Any]] = {
    "line": {"linewidth": 1.1},
    "dashes": {"linewidth": 1.3, "linestyle": "--"},
    "joined": {"linewidth": 1.3, "marker": "o", "markersize": 4},
    "dots": {"linestyle": "", "marker": "o", "markersize": 5, "zorder": 3},
    "cloud": {"linestyle": "", "marker": "o", "markersize": 1.2, "markeredgewidth": 0},
    "faint": {"linewidth": 0.7, "alpha": 0.35},
}


def chart_figure(chart: Chart, pixels: tuple[int, int], dark: bool, as_pixels: bool) -> "Figure":
    """Draw the chart with matplotlib. `as_pixels` picks fonts here; otherwise that is left to a viewer."""
    from matplotlib.figure import Figure

    dpi = max(min(pixels[0] / 8, pixels[1] / 5), 50)
    paper, ink = ("#191b20", "#e3e6eb") if dark else ("white", "#1e232b")
    inches = (pixels[0] + 0.01) / dpi, (pixels[1] + 0.01) / dpi
    figure = Figure(inches, dpi, layout="tight", facecolor=paper)
    x_scale, y_scale = ("log" if log else "linear" for log in (chart.log_x, chart.log_y))
    axes = figure.add_subplot(xscale=x_scale, yscale=y_scale)
    for series in chart.series:
        if series.style == "bars":
            axes.bar(series.x, series.y, np.ptp(series.x) / max(len(series.x) - 1, 1), color=series.colour)
        elif series.style == "band":
            edges = series.x[::2], series.y[::2], series.y[1::2]
            axes.fill_between(*edges, color=series.colour, alpha=BAND_OPACITY, linewidth=0, label=series.name)
        else:
            name = series.name if series.named else ""
            axes.plot(series.x, series.y, color=series.colour, label=name, **_LOOKS[series.style])
    for write, text in (
        (axes.set_xlabel, _in_handy_unit(axes.xaxis, chart.x_title)),
        (axes.set_ylabel, _in_handy_unit(axes.yaxis, chart.y_title)),
        (axes.set_title, chart.title),
    ):
        drawn, font = drawable(text) if as_pixels else (one_line(text), "")
        # A $ in a label starts no formula.
        label = write(drawn, color=ink, parse_math=False)
        if font:
            label.get_fontproperties().set_file(font)
    if chart.aspect:
        axes.set_aspect(chart.aspect, adjustable="datalim")
    if chart.epoch:
        axes.set_xticks(*date_ticks(chart.epoch, *axes.get_xlim(), 6))
    axes.set_facecolor("none")
    axes.grid(alpha=0.25)
    axes.tick_params(colors=ink)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(ink)
    if chart.legend:
        axes.legend(frameon=False, labelcolor=ink)
    if chart.footnote:
        figure.supxlabel(one_line(chart.footnote), color=ink, fontsize="small", parse_math=False)
    return figure


def chart_pixels(
    chart: Chart,
    pixels: tuple[int, int],
    transparent: bool,
    dark: bool,
    annotate: Callable[["Axes"], None] = lambda axes: None,
) -> Pixels:
    """Draw the chart as RGBA, with whatever `annotate` adds to its axes."""
    from matplotlib import rc_context

    raw = io.BytesIO()
    with rc_context({"agg.path.chunksize": 10_000}):
        figure = chart_figure(chart, pixels, dark, as_pixels=True)
        annotate(figure.axes[0])
        figure.savefig(raw, format="rgba", transparent=transparent)
    return np.frombuffer(raw.getvalue(), np.uint8).reshape(pixels[1], pixels[0], 4)
