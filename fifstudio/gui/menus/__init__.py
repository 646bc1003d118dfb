"""Every command of the window, laid out as its menus and bars."""

from fifstudio.gui.menus.edit import design_menu, edit_menu
from fifstudio.gui.menus.file import examples_menu, file_menu
from fifstudio.gui.menus.help import help_menu
from fifstudio.gui.menus.view import iteration_menu, view_menu
from fifstudio.gui.tools.registry import TOOLS
from fifstudio.scene.view import STANDARD_VIEWS

MENUS = (file_menu, edit_menu, design_menu, iteration_menu, view_menu, examples_menu, help_menu)
# Ids of commands; None is a separator.
TOOLBAR = [
    "new",
    "gallery",
    "open",
    "save",
    "export",
    "picture",
    None,
    "undo",
    "redo",
    None,
    *(f"view.{name}" for name in STANDARD_VIEWS),
    "show.compare",
    None,
    *(f"tool.{name}" for name in TOOLS),
]
TRANSPORT = ["first", "back", "play", "forward", "limit"]
