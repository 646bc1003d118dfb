"""Holds the views, and shows each frame in the one that suits it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget

from ...scene.frames import Frame, SpaceFrame
from ..document import Document
from ..presenter import Presenter
from .space import SpaceView


class Viewport(QStackedWidget):
    def __init__(self, document: Document, presenter: Presenter) -> None:
        super().__init__()
        self.document, self.presenter = document, presenter
        self.space = SpaceView(document, self)
        self.addWidget(self.space)
        self.setFocusProxy(self.space)
        # Queued: the presenter may edit the document, which must not happen in the middle of a paint.
        self.space.redrawn.connect(presenter.redrawn, Qt.ConnectionType.QueuedConnection)
        presenter.framed.connect(self._show)

    def _show(self, frame: Frame, fresh: bool) -> None:
        assert isinstance(frame, SpaceFrame)
        self.space.show_frame(frame, fresh)

    def shut_down(self) -> None:
        self.space.close()
