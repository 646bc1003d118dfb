"""The measured dimension with its log-log plot, beside the theorem's."""

from collections.abc import Callable, Hashable

from fifstudio.analysis.measure import Measurement, measure_data, measure_model
from fifstudio.formats.charts import BLUE, GREY, ORANGE, RED, Chart, Series, titled
from fifstudio.gui.panels.inspector import Inspector
from fifstudio.gui.state.document import Document
from fifstudio.gui.widgets.chart_box import SaveChart
from fifstudio.models.base import Dimension
from fifstudio.models.checks import axis_name

TIP = (
    "How much the graph bends between neighbouring samples, against their spacing. The slower the bending "
    "dies out towards the left, the rougher it is. The dimension comes from the slope of the orange line."
)
Report = tuple[Measurement, Dimension]


def _caption(measured: Measurement, theory: Dimension, of_data: bool) -> str:
    if measured.value is None:
        return measured.reason
    bound = "at most " if theory.status == "upper bound" else ""
    stated = "none applies" if theory.value is None else f"{bound}{theory.value:.3f}"
    lines = [f"Measured {measured.value:.3f} · {'model’s ' * of_data}theorem: {stated}", measured.reason]
    for source, parts in (("measured", measured.parts), ("by theorem", None if of_data else theory.parts)):
        if parts:
            lines.append(f"Parts differ: {parts[0]:.2f} to {parts[1]:.2f} {source}.")
    return "\n".join(filter(None, lines))


class MeasurePanel(Inspector):
    def __init__(self, document: Document, save: SaveChart) -> None:
        super().__init__(document, "Dimension", TIP, save)
        self.caption.setProperty("role", "")

    def subject(self) -> Hashable:
        document = self.document
        return document.model, self.source.value, document.view.component, document.state.project.units

    def job(self) -> Callable[[], Report]:
        model, component, of_data = (
            self.document.model,
            self.document.view.component,
            self.source.value == "data",
        )
        return lambda: (
            measure_data(model) if of_data else measure_model(model, component),
            model.dimension_theory,
        )

    def show_report(self, report: Report) -> None:
        measured, units = report[0], self.document.state.project.units
        caption = _caption(*report, self.source.value == "data")
        if not measured.traces:
            self.show_nothing(caption)
            return
        series = [
            Series(
                f"along {axis_name(trace.axis)}",
                trace.spacings,
                trace.differences,
                "joined",
                (BLUE, GREY, RED)[trace.axis % 3],
            )
            for trace in measured.traces
        ]
        roughest = measured.traces[0]
        fit = Series(f"fit, slope {roughest.slope:.3f}", *roughest.line(), "joined", ORANGE)
        titles = titled("spacing", units.xy), titled("mean |Δ²z|", units.z)
        self.show_chart(Chart(*titles, (*series[::-1], fit), log_x=True, log_y=True, legend=True), caption)
