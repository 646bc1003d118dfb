"""The Edit and Design menus."""

from typing import TYPE_CHECKING

from fifstudio.gui.commands import Command, Menu
from fifstudio.gui.history import Edit
from fifstudio.gui.refining import choose_detail, choose_fit, fill_the_gaps, has_gaps, has_table
from fifstudio.gui.tools.registry import TOOLS
from fifstudio.models import Gridded

if TYPE_CHECKING:
    from fifstudio.gui.window import Window


def edit_menu(window: "Window") -> Menu:
    document = window.document

    def titled(verb: str, edits: list[Edit]) -> str:
        return f"{verb} {edits[-1].label[0].lower()}{edits[-1].label[1:]}" if edits else verb

    resizing = [
        Command(
            f"table.{action.text()}",
            action.text(),
            "At the cells selected in the table",
            action.trigger,
            enabled=action.isEnabled,
        )
        for _, action in window.data.view.resizing
    ]
    return Menu(
        "&Edit",
        [
            Command(
                "undo",
                lambda: titled("&Undo", document.history.done),
                "Take back the last edit",
                document.undo,
                "Ctrl+Z",
                "undo",
                lambda: document.history.done,
            ),
            Command(
                "redo",
                lambda: titled("&Redo", document.history.undone),
                "Make the edit again",
                document.redo,
                "Ctrl+Shift+Z; Ctrl+Y",
                "redo",
                lambda: document.history.undone,
            ),
            None,
            Command(
                "copy_view",
                "&Copy the view",
                "Put the picture on the clipboard",
                window.viewport.copy,
                "Ctrl+Shift+C",
            ),
            None,
            *resizing,
            None,
            Command(
                "even",
                "Space the knots e&venly",
                "Even knots make every sample exact, and give the dimension a formula",
                lambda: document.attempt("Space evenly", Gridded.evenly_spaced),
                enabled=lambda: isinstance(document.model, Gridded),
            ),
        ],
    )


def design_menu(window: "Window") -> Menu:
    document, pointer = window.document, window.viewport.pointer

    def tool(name: str) -> Command:
        about = TOOLS[name]
        return Command(
            f"tool.{name}",
            about.title,
            about.hint,
            lambda: document.set_tool(name=name),
            about.shortcut,
            name,
            lambda: pointer.usable(name),
            lambda: document.tool.name == name,
        )

    files = window.files
    return Menu(
        "&Design",
        [
            *map(tool, TOOLS),
            None,
            Command(
                "detail",
                "&Add detail…",
                "Refine the data through its own points, at a dimension you choose",
                lambda: choose_detail(files),
                enabled=lambda: has_table(document.model),
            ),
            Command(
                "fit",
                "&Fit…",
                "Keep every R-th sample as a knot, and fit the rest",
                lambda: choose_fit(files),
                enabled=lambda: has_table(document.model),
            ),
            Command(
                "fill",
                "Fill the &gaps",
                "Give the empty cells smooth values from their surroundings",
                lambda: fill_the_gaps(files),
                enabled=lambda: has_gaps(document.model),
            ),
        ],
    )
