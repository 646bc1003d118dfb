"""A 2-D plot in the window's colours."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt

from .. import theme

BLUE, ORANGE, GREY = "#1f8fb8", "#e8830c", "#8a919d"


class Plot(pg.PlotWidget):
    def __init__(self, name: str) -> None:
        super().__init__(enableMenu=False)
        self.setAccessibleName(name)
        self.setAntialiasing(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)
        self.plotItem.setMouseEnabled(False, False)
        self.plotItem.hideButtons()
        self.plotItem.setContentsMargins(2, 8, 10, 2)
        self.plotItem.showGrid(True, True, 0.12)
        for side in ("left", "bottom"):
            self.plotItem.getAxis(side).enableAutoSIPrefix(False)
        self._recolour()

    def _recolour(self) -> None:
        colours = theme.colours()
        self.setBackground(colours.base)
        for side in ("left", "bottom"):
            self.plotItem.getAxis(side).setPen(colours.faint)
            self.plotItem.getAxis(side).setTextPen(colours.text)
        if self.plotItem.legend:
            self.plotItem.legend.setLabelTextColor(colours.text)
            for _, text in self.plotItem.legend.items:
                text.setText(text.text)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange) and vars(self).get(
            "plotItem"
        ):
            self._recolour()
        super().changeEvent(event)

    def add_legend(self, offset: tuple[int, int]) -> None:
        self.plotItem.addLegend(offset=offset, verticalSpacing=-6, labelTextColor=theme.colours().text)

    def line(self, colour: Any, name: str | None = None, dots: bool = False, **pen: Any) -> Any:
        symbols = {"symbol": "o", "symbolSize": 5, "symbolBrush": colour, "symbolPen": None} if dots else {}
        return self.plotItem.plot(
            pen=pg.mkPen(colour, **{"width": 1.5, **pen}), name=name, connect="finite", **symbols
        )

    def show_decades(self, logarithms: Any) -> None:
        """Make the upward axis hold these base-10 logarithms, labelled with powers of ten."""
        known = logarithms[np.isfinite(logarithms)]
        low, high = (int(np.floor(known.min())), int(np.floor(known.max())) + 1) if len(known) else (-1, 1)
        powers = range(low, high + 1, (high - low) // 6 + 1)
        self.plotItem.getAxis("left").setTicks(
            [[(p, f"{10.0**p:g}" if abs(p) < 4 else f"1e{p}") for p in powers]]
        )
        self.plotItem.setYRange(low, high, padding=0.05)

    def show_whole_numbers(self, last: int) -> None:
        self.plotItem.getAxis("bottom").setTicks([[(k, str(k)) for k in range(0, last + 1, last // 11 + 1)]])
        self.plotItem.setXRange(0, last, padding=0.04)
