"""The 2-D view, for curves."""

import numpy as np
from PySide6.QtCore import Qt

from ...formats.curves import with_units
from ...scene.frames import ChartFrame
from ..document import Document
from ..widgets.plot import Plot


class FlatView(Plot):
    def __init__(self, document: Document) -> None:
        super().__init__("Curve view")
        self.setFrameShape(Plot.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.plotItem.setContentsMargins(8, 16, 20, 6)
        self.document = document
        self.frame: ChartFrame | None = None
        document.opened.connect(self._forget_fit)
        document.edited.connect(self._redraw)

    def _forget_fit(self) -> None:
        self.frame = None

    def refit(self) -> None:
        if self.frame:
            self.ranges = self.frame.bounds
            self._redraw()

    def show_frame(self, frame: ChartFrame, fresh: bool) -> None:
        """The axes stay put while the curve still fits them fairly, and always during a drag."""
        wanted = frame.bounds
        if self.frame is not None and np.array_equal(self.ranges[0], wanted[0]):
            joined = np.array(
                [wanted[0], (min(self.ranges[1][0], wanted[1][0]), max(self.ranges[1][1], wanted[1][1]))]
            )
            wanted = joined if np.ptp(joined[1]) < 1.8 * np.ptp(wanted[1]) else wanted
            wanted = self.ranges if self.document.in_gesture else wanted
        self.frame, self.ranges = frame, wanted
        self._redraw()

    def _redraw(self) -> None:
        if self.frame and self.isVisible():
            self.show_chart(with_units(self.frame.chart, self.document.state.project.units), self.ranges)
