"""Roughness statistics and the histogram of heights."""

from collections.abc import Callable, Hashable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from fifstudio.analysis.statistics import Statistics, data_statistics, model_statistics
from fifstudio.formats.charts import Chart, Series, titled
from fifstudio.gui.panels.inspector import Inspector
from fifstudio.gui.state.document import Document
from fifstudio.gui.widgets.basics import label, with_tooltip
from fifstudio.gui.widgets.chart_box import SaveChart

TIP = "How much of the whole lies at each height, counted from the mean or from the best plane."
LEVEL_TIP = "Subtract the best-fitting plane instead of the mean, so that a tilt does not count as roughness."
COLUMNS = 3


class StatisticsPanel(Inspector):
    def __init__(self, document: Document, save: SaveChart) -> None:
        self.level = with_tooltip(QCheckBox("Remove tilt"), "Remove tilt", LEVEL_TIP)
        super().__init__(document, "Statistics", TIP, save, self.level)
        self.level.toggled.connect(lambda: self.refresh())
        self.table = QWidget()
        self.grid = QGridLayout(self.table)
        self.grid.setContentsMargins(6, 3, 4, 0)
        self.grid.setSpacing(1)
        self.cells = [label(wrap=False) for _ in range(7)]
        for i, cell in enumerate(self.cells):
            cell.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            # Long units must not widen the dock.
            cell.setMinimumWidth(60)
            self.grid.addWidget(cell, i % COLUMNS, i // COLUMNS)
        self._layout.insertWidget(1, self.table)

    def subject(self) -> Hashable:
        view, project = self.document.view, self.document.state.project
        return (
            project.model,
            project.units,
            self.source.value,
            self.level.isChecked(),
            view.window,
            view.component,
        )

    def job(self) -> Callable[[], Statistics]:
        view, project = self.document.view, self.document.state.project
        given = project.model, (project.units.xy, project.units.z), self.level.isChecked(), view.window
        if self.source.value == "data":
            return partial(data_statistics, *given)
        return partial(model_statistics, *given, view.component)

    def show_nothing(self, reason: str) -> None:
        self.table.hide()
        super().show_nothing(reason)

    def show_report(self, report: Statistics) -> None:
        for cell, figure in zip(self.cells, report.figures, strict=True):
            value = "—" if figure.value is None else f"{figure.value:.4g} {figure.unit}".strip()
            with_tooltip(cell, figure.name, figure.meaning).setText(f"{figure.name}  {value}")
        self.table.show()
        title = titled("height", self.document.state.project.units.z)
        chart = Chart(title, "share (%)", (Series("share (%)", report.heights, report.shares, "bars"),))
        where = "In the zoomed window: " if self.document.view.window else ""
        self.show_chart(chart, " ".join((where + report.sampling, *report.notes)))
