"""The Help menu."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMessageBox

from fifstudio import __version__
from fifstudio.gui.commands import Command, Menu
from fifstudio.gui.dialogs.manual import Manual

if TYPE_CHECKING:
    from fifstudio.gui.window import Window


def help_menu(window: "Window") -> Menu:
    def read() -> None:
        manual = Manual(window)
        manual.addAction(window.commands["quit"])
        manual.show()

    text = f"FIF Studio {__version__}\nFractal interpolation curves, surfaces and volumes.\nMIT licence."
    return Menu(
        "&Help",
        [
            Command(
                "manual",
                "&Manual",
                "Read the manual; it needs no network",
                read,
                "F1",
            ),
            Command("about", "&About", "The version", lambda: QMessageBox.about(window, "FIF Studio", text)),
        ],
    )
