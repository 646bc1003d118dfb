"""Holds the views, and shows each frame in the one that suits it."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QStackedWidget

from ...scene.frames import ChartFrame, Frame, SpaceFrame
from ..document import Document
from ..presenter import Presenter
from .space import SpaceView

if TYPE_CHECKING:
    from .flat import FlatView


class Viewport(QStackedWidget):
    def __init__(self, document: Document, presenter: Presenter) -> None:
        super().__init__()
        self.document, self.presenter = document, presenter
        self.space = SpaceView(document, self)
        self._flat: FlatView | None = None
        self.addWidget(self.space)
        self.setFocusProxy(self.space)
        # Queued: the presenter may edit the document, which must not happen in the middle of a paint.
        self.space.redrawn.connect(presenter.redrawn, Qt.ConnectionType.QueuedConnection)
        presenter.framed.connect(self._show)

    @property
    def flat(self) -> "FlatView":
        """Made when first needed, so that starting does not wait for the plotting library."""
        if self._flat is None:
            from .flat import FlatView

            self._flat = FlatView(self.document)
            self.addWidget(self._flat)
        return self._flat

    def _show(self, frame: Frame, fresh: bool) -> None:
        view = self.flat if isinstance(frame, ChartFrame) else self.space
        self.setCurrentWidget(view)
        self.setFocusProxy(view)
        if isinstance(frame, SpaceFrame):
            self.space.show_frame(frame, fresh)
        elif isinstance(frame, ChartFrame):
            self.flat.show_frame(frame, fresh)
            QTimer.singleShot(0, self, self.document.frame_drawn)

    def refit(self) -> None:
        (self.space if self.currentWidget() is self.space else self.flat).refit()

    def shut_down(self) -> None:
        self.space.close()
