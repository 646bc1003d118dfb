"""A chart of the model or of its data, worked out in the background and only while it can be seen."""

from collections.abc import Callable, Hashable
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QWidget

from fifstudio.gui.jobs.worker import Worker
from fifstudio.gui.state.document import Document
from fifstudio.gui.widgets.basics import ComboBox, row
from fifstudio.gui.widgets.chart_box import ChartBox, SaveChart

SOURCE_TIP = "The model is the fractal function, with detail at every scale. The data is your table alone."


class Inspector(ChartBox):
    def __init__(self, document: Document, name: str, tip: str, save: SaveChart, *controls: QWidget) -> None:
        super().__init__(name, tip, save)
        self.document, self.worker = document, Worker(self, name.lower())
        self.source = ComboBox(f"{name} of", SOURCE_TIP, {"model": "Model", "data": "Data"})
        self.source.on_choice(lambda _: self.refresh())
        # None while it is out of date.
        self.report: Any = None
        self._subject: Hashable = None
        head = row("Of the", self.source, *controls)
        head.setContentsMargins(6, 3, 4, 3)
        self._layout.setMenuBar(head)
        self.worker.result.connect(self._take)
        self.worker.failed.connect(lambda reason: self.show_nothing(f"{reason.rstrip('.')}."))
        document.edited.connect(self.refresh)
        document.view_changed.connect(self.refresh)

    def subject(self) -> Hashable:
        """Everything that the report depends on."""
        raise NotImplementedError

    def job(self) -> Callable[[], Any]:
        """Makes the report, on another thread."""
        raise NotImplementedError

    def show_report(self, report: Any) -> None:
        raise NotImplementedError

    def show_nothing(self, reason: str) -> None:
        self.show_chart(None, reason)

    def refresh(self) -> None:
        if (subject := self.subject()) == self._subject:
            return
        self.worker.cancel()
        self._subject = self.report = None
        self.saver.setEnabled(False)
        # A dock behind another tab counts as visible, but has no region on the screen.
        if self.document.in_gesture or self.visibleRegion().isEmpty():
            self.caption.setText("Waiting for the edit to end…")
            return
        self._subject, job = subject, self.job()
        self.caption.setText("Measuring…")
        self.worker.submit(lambda: [job()])

    def _take(self, report: Any) -> None:
        self.report = report
        self.show_report(report)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._subject is None and not self.document.in_gesture:
            QTimer.singleShot(0, self, self.refresh)
        super().paintEvent(event)
