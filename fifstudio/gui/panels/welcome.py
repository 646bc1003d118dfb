"""A small card over the first picture, with the ways to begin."""

from collections.abc import Mapping

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QToolButton, QVBoxLayout, QWidget

from fifstudio.gui.widgets.basics import button, label, row, with_tooltip

MARGIN = 12


class WelcomeCard(QFrame):
    def __init__(self, parent: QWidget, over: QWidget, actions: Mapping[str, QAction]) -> None:
        """It floats at the foot of `over`, a child of `parent`."""
        super().__init__(parent)
        self._over = over
        dismiss = with_tooltip(QToolButton(), "Dismiss the welcome", "Hide this card")
        dismiss.setText("✕")
        dismiss.setProperty("flat", True)
        dismiss.setFixedWidth(26)
        dismiss.clicked.connect(self.hide)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(12, 4, 8, 10)
        layout.setSpacing(4)
        layout.addWidget(row(label("Welcome. Drag to turn this island, or:", "heading", wrap=False), dismiss))
        layout.addWidget(
            row(*(button(title, action.statusTip(), action.trigger) for title, action in actions.items()))
        )
        over.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.adjustSize()
            self.move((self._over.width() - self.width()) // 2, self._over.height() - self.height() - MARGIN)
        return False
