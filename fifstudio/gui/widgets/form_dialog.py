"""Most dialogs are a form with two buttons, which stays open while its input is refused."""

import itertools
from typing import Generic

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QAbstractSpinBox, QDialog, QDialogButtonBox, QHBoxLayout, QVBoxLayout, QWidget

from fifstudio.core import InputError
from fifstudio.gui.widgets.basics import T, W, arrange, form, label, set_text_or_hide

Button = QDialogButtonBox.StandardButton


class FormDialog(QDialog, Generic[T]):
    def __init__(self, parent: QWidget, title: str, verb: str, width: int = 400) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(width)
        self.body = body = QWidget()
        self.form, self.complaint = form(body), label(role="error")
        self.complaint.hide()
        self.buttons = QDialogButtonBox(Button.Ok | Button.Cancel)
        self.ok = self.buttons.button(Button.Ok)
        self.ok.setText(verb)
        for button in self.buttons.buttons():
            button.setIcon(QIcon())
        self.buttons.accepted.connect(self._try)
        self.buttons.rejected.connect(self.reject)
        self._layout = QVBoxLayout(self)
        for part in (body, self.complaint, self.buttons):
            self._layout.addWidget(part, part is body)
        self._outcome: T | None = None

    def add(self, widget: W, title: str | None = None) -> W:
        """Add a row, titled with the widget's accessible name unless a title is given."""
        self.form.addRow(widget.accessibleName() if title is None else title, widget)
        return widget

    def set_beside(self, preview: QWidget) -> None:
        """Put a preview to the right of the form, where one below it would not fit a small screen."""
        both = QWidget()
        self._layout.insertWidget(0, both)
        arrange(QHBoxLayout(both), self.body, preview, spacing=12)

    def complain(self, reason: str) -> None:
        """Show why the input is refused. An empty reason hides the message."""
        set_text_or_hide(self.complaint, reason and f"{reason.rstrip('.')}.")

    def outcome(self) -> T | None:
        """Return what the user asked for, or raise InputError to keep the dialog open."""
        raise NotImplementedError

    def _try(self) -> None:
        # A number box takes its text only on losing the focus, which a click does not always cause.
        for box in self.findChildren(QAbstractSpinBox):
            box.interpretText()
        try:
            self._outcome = self.outcome()
        except InputError as error:
            self.complain(str(error))
        else:
            self.accept()

    def ask(self) -> T | None:
        """Show the dialog, and return its outcome, or None if the user cancelled."""
        rows = [self.form.itemAt(i) for i in range(self.form.count())]
        holders = [widget for item in rows if item and (widget := item.widget())]
        parts = [part for top in (*holders, self.buttons) for part in (top, *top.findChildren(QWidget))]
        tabbable = [part for part in parts if part.focusPolicy() & Qt.FocusPolicy.TabFocus]
        stops = [part for part in tabbable if not part.focusProxy() and part.window() is self]
        for before, after in itertools.pairwise(stops):
            self.setTabOrder(before, after)
        stops[0].setFocus()
        # A width that was set overrules the layout's, and Qt opens no dialog wider than two thirds of the screen.
        self.setMinimumWidth(max(self.minimumWidth(), self.minimumSizeHint().width()))
        self.exec()
        self.deleteLater()
        return self._outcome
