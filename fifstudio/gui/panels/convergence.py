"""The change per step and the error bound, on a logarithmic scale."""

from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ..document import Document
from ..reporter import Reporter
from ..widgets.basics import described, label


def _logarithm(values: Any) -> Any:
    return np.log10(np.where((values > 0) & np.isfinite(values), values, np.nan))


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
        from ..widgets.plot import BLUE, GREY, ORANGE, Plot

        tip = "Dots: the most that step k moved any point. Dashes: the most that fₖ can be from the limit."
        self.plot = described(Plot("Convergence"), "Convergence", tip)
        self.plot.add_legend((-4, 2))
        self.changes = self.plot.line(BLUE, "change |fₖ − fₖ₋₁|", dots=True)
        self.bounds = self.plot.line(ORANGE, "bound on |f − fₖ|", style=Qt.PenStyle.DashLine)
        self.marker = self.plot.plotItem.addLine(x=0, pen=GREY)
        self.plot.plotItem.setLabel("bottom", "step k")
        self._layout.insertWidget(0, self.plot, 1)

    def refresh(self) -> None:
        report, steps = self.reporter.convergence, self.document.view.steps
        if report is None:
            return
        if self.plot is None:
            self._build()
        logs = _logarithm(report.changes), _logarithm(report.bounds)
        for curve, values in zip((self.changes, self.bounds), logs, strict=True):
            known = np.flatnonzero(np.isfinite(values))
            curve.setData(known, values[known])
        self.plot.show_decades(np.concatenate(logs))
        self.plot.show_whole_numbers(len(report.changes) - 1)
        self.marker.setVisible(steps is not None)
        self.marker.setValue(steps or 0)
        at = min(len(report.bounds) - 1 if steps is None else steps, len(report.bounds) - 1)
        if np.isnan(report.bounds[at]):
            self.summary.setText("No error bound is known for these settings.")
        else:
            self.summary.setText(f"Step {at} is within {report.bounds[at]:.3g} of the limit everywhere.")
