"""Collect garbage on the GUI thread alone.

Python collects on whichever thread happens to allocate. A Qt or VTK object destroyed on a worker crashes.
"""

import gc

from PySide6.QtCore import QObject, QTimer

INTERVAL_MS = 1000
FULL_EVERY = 60


class Collector(QTimer):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._ticks = 0
        gc.disable()
        self.timeout.connect(self._collect)
        self.start(INTERVAL_MS)

    def _collect(self) -> None:
        self._ticks += 1
        gc.collect(1 if self._ticks % FULL_EVERY else 2)
