"""Plots the heights along a line over the surface."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from PySide6.QtCore import Signal

from fifstudio.analysis.earthworks import earthworks
from fifstudio.appearance.charts import Chart, Series, titled
from fifstudio.appearance.view import View
from fifstudio.core import InputError
from fifstudio.core.lengths import rounded
from fifstudio.core.units import Units, ground_scale, ground_unit, is_distorted
from fifstudio.gui.jobs.worker import Worker
from fifstudio.gui.state.document import Document, Line
from fifstudio.gui.widgets.basics import row
from fifstudio.gui.widgets.chart_box import ChartBox, SaveChart
from fifstudio.gui.widgets.line_edit import LineEdit, numbers_in
from fifstudio.models import Featured, Model
from fifstudio.models.section import section
from fifstudio.scene.framing import shown_step

SAMPLES = 1025
HINT = "For surfaces: take the Profile tool (P) and drag a line, type its ends above, or select a river or a road."


def _profile(model: Model, view: View, units: Units, line: Line) -> Iterator[tuple[Chart, str]]:
    steps = shown_step(view, model)
    heights = section(model, view.component)(np.linspace(*line, SAMPLES), steps, view.start)
    run = np.subtract(*line)
    if is_distorted(units):
        run, units = run * ground_scale(units, model.box, "m")[:2], Units("m", units.z)
    length = float(np.hypot(*run))
    series = Series(titled("z", units.z), np.linspace(0, length, SAMPLES), heights, colour="#e0209a")
    caption = f"{length:.5g} {units.xy}".strip() + f" long, {SAMPLES} samples."
    yield Chart(titled("distance", units.xy), series.name, (series,)), caption


def _earthworks(model: Featured, index: int, units: Units) -> Iterator[tuple[Chart, str]]:
    found, kind, unit = earthworks(model, index), model.features.items[index].kind, ground_unit(units)
    series = (
        Series("land", found.distances, found.before, colour="#8a8f98"),
        Series("bed" if kind == "river" else "road", found.distances, found.after, colour="#e0209a"),
    )

    def length(value: float) -> str:
        return f"{rounded(value):,.12g} {unit}".strip()

    def volume(value: float) -> str:
        size, word = (1e9, "billion ") if value >= 1e9 else (1e6, "million ") if value >= 1e6 else (1, "")
        return f"{rounded(value / size):,.12g} {word}{unit}".strip() + "³" * bool(unit)

    caption = f"{length(found.distances[-1])} long, at a grade of up to {100 * found.steepest:.1f}%."
    caption += f" Cut: {volume(found.cut)}, up to {length(found.deepest_cut)} deep."
    caption += f" Fill: {volume(found.fill)}, up to {length(found.highest_fill)} high." * (kind == "road")
    yield Chart(titled("distance", unit), titled("z", unit), series, legend=True), caption


class ProfilePanel(ChartBox):
    # A new line was drawn.
    wanted = Signal()

    def __init__(self, document: Document, save: SaveChart) -> None:
        super().__init__("Profile", "The height along the line, computed from the model itself.", save)
        self.document, self.worker = document, Worker(self, "profile")
        tip = "x and y where the line starts, then where it ends."
        self.ends = LineEdit("Profile ends", tip, self._type_ends)
        self.ends.setPlaceholderText("x y x y")
        head = row("Ends", self.ends)
        head.setContentsMargins(6, 4, 6, 4)
        self._layout.insertWidget(0, head)
        self._layout.insertWidget(1, self.ends.complaint)
        self._line: Line | int | None = None
        self._subject: object = None
        self.worker.result.connect(lambda result: self.show_chart(*result))
        self.worker.failed.connect(lambda message: self.show_chart(None, message))
        self.worker.finished.connect(self.refresh)
        for signal in (document.selected, document.edited, document.view_changed):
            signal.connect(self.refresh)
        self.show_chart(None, HINT)

    def _type_ends(self, text: str) -> None:
        numbers = numbers_in(text)
        if len(numbers) != 4 or numbers[:2] == numbers[2:]:
            raise InputError("give four numbers with spaces between them: x and y of two different places")
        self.document.select(profile=(tuple(numbers[:2]), tuple(numbers[2:])))

    def refresh(self) -> None:
        model, view, units = self.document.model, self.document.view, self.document.state.project.units
        feature, selection = self.document.feature, self.document.selection
        index = selection.feature if feature and not feature.is_area else None
        line = selection.profile if model.n == 2 and index is None else None
        if (chosen := line or index) is not None and chosen != self._line:
            self.wanted.emit()
        self._line = chosen
        subject = None if chosen is None else (model, view.steps, view.start, view.component, units, chosen)
        # A handle that is dragged needs both cores for the picture.
        if index is not None and self.document.in_gesture:
            return
        # While the line is dragged each plot is allowed to finish, or none would.
        if subject == self._subject or (line and self.worker.busy):
            return
        self._subject = subject
        self.ends.show_text(" ".join(f"{x:.15g}" for end in line or () for x in end))
        if line:
            self.worker.submit(lambda: _profile(model, view, units, line))
        elif index is not None and isinstance(model, Featured):
            self.worker.submit(partial(_earthworks, model, index, units))
        else:
            self.worker.cancel()
            self.show_chart(None, HINT)
