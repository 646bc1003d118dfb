"""Frames of curves."""

import numpy as np

from fifstudio.formats import ExportOptions
from fifstudio.formats.curves import curve_chart, outline_chart
from fifstudio.formats.ground import extent
from fifstudio.formats.view import View
from fifstudio.models import Model
from fifstudio.models.section import section
from fifstudio.scene.frames import ChartFrame, knots_in_view

# A curve is cheap: it gets this many times the samples of a surface's side.
FINER = 16


def curve_frame(model: Model, view: View, detail: int) -> ChartFrame:
    curve, box = section(model, view.component), view.window or model.box
    count = (detail - 1) * FINER + 1
    # An outline's knots lie all over the picture, so each region needs samples of its own.
    count = max(count, min(len(model.values) * (detail // 16), 2**18)) if view.in_plane(model) else count
    size = (count,) if view.window else curve.natural_size(count)
    options = ExportOptions(size=size, box=box, steps=view.steps, start=view.start, component=view.component)
    draw = outline_chart if view.in_plane(model) else curve_chart
    chart = draw(model, options, view.earlier and not (view.window and view.steps is None), view.knots)
    numbers, knots = knots_in_view(curve, view, box)
    across, heights = box[0], [series.y for series in chart.series]
    if view.in_plane(model):
        across, knots = extent(*(series.x for series in chart.series)), model.values[numbers]
    elif not view.window:
        heights.append(np.array(view.heights or ()))
    return ChartFrame(
        model=model,
        view=view,
        size=size,
        accuracy=curve.accuracy(size, box),
        bounds=np.array([across, extent(*heights)]),
        names=(chart.x_title, chart.y_title),
        knot_numbers=numbers,
        knots=knots,
        chart=chart,
    )
