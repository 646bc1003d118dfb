"""The change per step and the error bound, on a logarithmic scale."""

from typing import Any

import numpy as np
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ...formats.charts import GREY, ORANGE, Chart, Series
from ..document import Document
from ..reporter import Reporter
from ..widgets.basics import described, label


class ConvergencePanel(QWidget):
    def __init__(self, document: Document, reporter: Reporter) -> None:
        super().__init__()
        self.document, self.reporter = document, reporter
        self.plot: Any = None
        self.summary = label(role="hint")
        self.summary.setContentsMargins(6, 2, 6, 4)
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        self._layout.addWidget(self.summary)
        self.setMinimumHeight(170)
        reporter.changed.connect(self.refresh)
        document.view_changed.connect(lambda changed: self.refresh() if "steps" in changed else None)

    def _build(self) -> None:
        # Late, so that the first picture does not wait for the plotting library.
        from ..widgets.plot import Plot

        tip = "Dots: the most that step k moved any point. Dashes: the most that fₖ can be from the limit."
        self.plot = described(Plot("Convergence"), "Convergence", tip)
        self.marker = self.plot.plotItem.addLine(x=0, pen=GREY)
        self._layout.insertWidget(0, self.plot, 1)

    def refresh(self) -> None:
        report, steps = self.reporter.convergence, self.document.view.steps
        if report is None:
            return
        if self.plot is None:
            self._build()
        k = np.arange(float(len(report.changes)))
        changes = Series("change |fₖ − fₖ₋₁|", k, report.changes, "joined")
        bounds = Series("bound on |f − fₖ|", k, report.bounds, "dashes", ORANGE)
        self.plot.show_chart(Chart("step k", "", (changes, bounds), log_y=True, legend=True))
        self.marker.setVisible(steps is not None)
        self.marker.setValue(steps or 0)
        at = min(len(report.bounds) - 1 if steps is None else steps, len(report.bounds) - 1)
        if np.isnan(report.bounds[at]):
            self.summary.setText("No error bound is known for these settings.")
        else:
            self.summary.setText(f"Step {at} is within {report.bounds[at]:.3g} of the limit everywhere.")
