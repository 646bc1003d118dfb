"""A text field here keeps what was typed, and says why, when it cannot be used."""

import re
from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLabel, QLineEdit

from fifstudio.core import InputError
from fifstudio.core.numerals import parse_number
from fifstudio.gui.state.drafts import plain_reason
from fifstudio.gui.widgets.basics import label, restyle, set_text_or_hide, with_tooltip
from fifstudio.models.formula import FormulaError

_ENTRY = re.compile(r"[^\s,;()\[\]{}$\\]+")


def entries(text: str) -> list[re.Match[str]]:
    """Find the entries of a list as papers print it, such as `V = (2, 1, 4, 3).`"""
    return list(_ENTRY.finditer(text.rstrip(". \n"), text.rfind("=") + 1))


def whole_number_list(text: str) -> list[int]:
    found = [match[0] for match in entries(text)]
    for i, entry in enumerate(found):
        if not re.fullmatch(r"[0-9]{1,15}", entry):
            raise InputError(f"entry {i + 1}, “{entry:.20}”, is not a whole number", "list", (i,))
    return [int(entry) for entry in found]


def words_in(text: str) -> list[str]:
    """Split at spaces, semicolons or "to". A comma alone may be a decimal mark."""
    return re.split(r"\s*(?:to|;)\s*|,?\s+", text.strip())


def numbers_in(text: str) -> tuple[float, ...]:
    return tuple(map(parse_number, words_in(text)))


class LineEdit(QLineEdit):
    """`use` takes the text on Enter or on leaving. If it raises InputError, `complaint` shows the reason."""

    def __init__(
        self, name: str, tip: str, use: Callable[[str], object] | None = None, complaint: QLabel | None = None
    ) -> None:
        super().__init__()
        with_tooltip(self, name, tip)
        self.setMaxLength(2**30)
        self.setMinimumWidth(44)
        self.complaint = complaint or label(role="error")
        self.complaint.hide()
        self.invalid, self._shown = False, ""
        if use:
            self.editingFinished.connect(lambda: self.isModified() and self.attempt(use))

    def show_text(self, text: str) -> None:
        """Show the model's value, unless that would wipe out something typed."""
        self._shown = text
        if not self.invalid and not self.isModified() and text != self.text():
            self.setText(text)
            self.setCursorPosition(0)

    def attempt(self, use: Callable[[str], object]) -> bool:
        """Give the text to `use`, show any refusal in place, and return whether it was accepted."""
        self.setModified(False)
        self.mark("")
        try:
            use(self.text())
        except InputError as error:
            self.mark(re.sub("^is ", "It is ", plain_reason(error)))
            listed = entries(self.text())
            if isinstance(error, FormulaError):
                # In a list, each formula counts its own characters.
                before = sum(len(part) + 1 for part in self.text().split(";")[: sum(error.index)])
                self.setSelection(before + error.start, error.end - error.start)
            elif error.index and len(listed) > max(error.index[-1], 1):
                start, end = listed[error.index[-1]].span()
                self.setSelection(start, end - start)
        return not self.invalid

    def mark(self, reason: str) -> None:
        """Show the text as refused for this reason. An empty reason clears the mark."""
        self.invalid = bool(reason)
        restyle(self, "invalid", self.invalid)
        set_text_or_hide(self.complaint, reason and f"{reason}.")

    def event(self, event: QEvent) -> bool:
        """The window's shortcuts work from here too, and so does its Undo while nothing is being typed."""
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and event.modifiers() & Qt.KeyboardModifier.ControlModifier
        ):
            history = event.key() in (Qt.Key.Key_Z, Qt.Key.Key_Y) and not self.isModified()
            if history or event.key() in (Qt.Key.Key_D, Qt.Key.Key_E):
                event.ignore()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._shown and (self.invalid or self.isModified()):
            self.mark("")
            self.setText(self._shown)
        else:
            super().keyPressEvent(event)
