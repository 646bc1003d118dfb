"""A message that floats over the top of the picture."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QToolButton, QWidget

from fifstudio.gui.widgets.basics import label, restyle, with_tooltip


class Banner(QFrame):
    # How far down from the top it reaches; 0 while it is hidden.
    covers = Signal(int)

    def __init__(self, host: QWidget) -> None:
        super().__init__(host)
        self.host, self.message = host, label()
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.remedy = QPushButton()
        self._run: Callable[[], object] | None = None
        self.remedy.clicked.connect(self._take_remedy)
        dismiss = with_tooltip(QToolButton(), "Dismiss", "Hide this message")
        dismiss.setText("✕")
        dismiss.setProperty("flat", True)
        dismiss.clicked.connect(self.hide)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 5, 5, 5)
        for part in (self.message, self.remedy, dismiss):
            layout.addWidget(part, part is self.message)
        host.installEventFilter(self)
        self.hide()

    def show_message(
        self, text: str, role: str = "note", remedy: tuple[str, Callable[[], object]] | None = None
    ) -> None:
        """`remedy` is the title of a button, and what it does."""
        self.message.setText(text)
        title, self._run = remedy or ("", None)
        self.remedy.setText(title)
        self.remedy.setVisible(remedy is not None)
        restyle(self, "role", role)
        self.show()
        self.raise_()
        self._place()

    @property
    def error(self) -> str:
        """The error on display, if any."""
        return self.message.text() if self.isVisible() and self.property("role") == "error" else ""

    def warn(self, text: str) -> None:
        self.show_message(text, "error")

    def _take_remedy(self) -> None:
        self.hide()
        if self._run:
            self._run()

    def _place(self) -> None:
        width = self.host.width() - 96  # Clear of the colour bar.
        self.setGeometry(8, 8, width, max(self.heightForWidth(width), self.minimumSizeHint().height()))
        self.covers.emit(0 if self.isHidden() else self.geometry().bottom())

    def hideEvent(self, event: QHideEvent) -> None:
        self.covers.emit(0)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place()
        return False
