"""Holds the views, and shows each frame in the one that suits it."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QGuiApplication, QResizeEvent
from PySide6.QtWidgets import QStackedWidget

from fifstudio.gui.document import Document
from fifstudio.gui.presenter import Presenter
from fifstudio.gui.tools.pointer import Pointer
from fifstudio.gui.viewport.overlay import Overlay
from fifstudio.gui.viewport.space import SpaceView
from fifstudio.scene.frames import ChartFrame, Frame, SpaceFrame

if TYPE_CHECKING:
    from fifstudio.gui.viewport.flat import FlatView


class Viewport(QStackedWidget):
    def __init__(self, document: Document, presenter: Presenter) -> None:
        super().__init__()
        self.document, self.presenter = document, presenter
        self.space = SpaceView(document, self)
        self._flat: FlatView | None = None
        self.addWidget(self.space)
        self.setFocusProxy(self.space)
        self.pointer = Pointer(document, self)
        self.pointer.attach(self.space, self.space)
        self.overlay = Overlay(self, document, self.pointer, lambda: self.canvas)
        self.overlay.raise_()
        # Queued: the presenter may edit the document, which must not happen in the middle of a paint.
        self.space.redrawn.connect(presenter.redrawn, Qt.ConnectionType.QueuedConnection)
        presenter.framed.connect(self._show)

    @property
    def flat(self) -> "FlatView":
        """Made when first needed, so that starting does not wait for the plotting library."""
        if self._flat is None:
            from fifstudio.gui.viewport.flat import FlatView

            self._flat = FlatView(self.document)
            self.addWidget(self._flat)
            self.pointer.attach(self._flat, self._flat, self._flat.viewport())
        return self._flat

    def _show(self, frame: Frame, fresh: bool) -> None:
        view = self.flat if isinstance(frame, ChartFrame) else self.space
        if view is not self.currentWidget():
            self.setCurrentWidget(view)
            self.setFocusProxy(view)
            self.overlay.raise_()
        self.overlay.update()
        if isinstance(frame, SpaceFrame):
            self.space.show_frame(frame, fresh)
        elif isinstance(frame, ChartFrame):
            self.flat.show_frame(frame, fresh)
            QTimer.singleShot(0, self, self.document.frame_drawn)

    @property
    def canvas(self) -> "SpaceView | FlatView":
        return self.space if self.currentWidget() is self.space else self.flat

    def refit(self) -> None:
        self.canvas.refit()

    def copy(self) -> None:
        QGuiApplication.clipboard().setImage(self.canvas.grab().toImage())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.overlay.resize(event.size())

    def shut_down(self) -> None:
        self.space.close()
