"""Collect garbage on the GUI thread alone.

Python collects on whichever thread happens to allocate. A Qt or VTK object destroyed on a worker crashes.
"""

import gc
import sys

from PySide6.QtCore import QObject, QTimer

INTERVAL_MS = 1000
FULL_EVERY = 60


class Collector(QTimer):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._ticks, self._modules = 0, len(sys.modules)
        self._before = gc.isenabled(), gc.get_freeze_count(), sys.getswitchinterval()
        gc.disable()
        # The GUI thread asks for the GIL hundreds of times a redraw, and waits this long each time.
        sys.setswitchinterval(0.0005)
        self.timeout.connect(self._collect)
        self.start(INTERVAL_MS)

    def close(self) -> None:
        """Leave the interpreter as it was found, for a script that goes on after the window closes."""
        self.stop()
        enabled, frozen, interval = self._before
        sys.setswitchinterval(interval)
        if not frozen:
            gc.unfreeze()
        if enabled:
            gc.enable()

    def _collect(self) -> None:
        self._ticks += 1
        if self._modules != (modules := len(sys.modules)):
            # A library that was imported late: its objects stay for good, and visiting them all would stall.
            self._modules = modules
            gc.freeze()
        gc.collect(1 if self._ticks % FULL_EVERY else 2)
