"""A dialog with a form and two buttons, which stays open while its input is refused."""

from typing import Any

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from ...models import InputError
from ..widgets.basics import form, label, say

Button = QDialogButtonBox.StandardButton


class FormDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, verb: str, width: int = 400) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(width)
        body = QWidget()
        self.form, self.complaint = form(body), label(role="error")
        self.complaint.hide()
        self.buttons = QDialogButtonBox(Button.Ok | Button.Cancel)
        self.ok = self.buttons.button(Button.Ok)
        self.ok.setText(verb)
        self.buttons.accepted.connect(self._try)
        self.buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for part in (body, self.complaint, self.buttons):
            layout.addWidget(part, part is body)
        self._outcome: Any = None

    def add(self, widget: Any, title: str | None = None) -> Any:
        self.form.addRow(widget.accessibleName() if title is None else title, widget)
        return widget

    def outcome(self) -> Any:
        """What the user asked for. Raises InputError."""
        raise NotImplementedError

    def _try(self) -> None:
        try:
            self._outcome = self.outcome()
        except InputError as error:
            say(self.complaint, f"{error}.")
        else:
            self.accept()

    def ask(self) -> Any:
        """The outcome, or None if the user cancelled."""
        self.exec()
        self.deleteLater()
        return self._outcome
