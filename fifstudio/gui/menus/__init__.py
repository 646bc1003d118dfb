"""Every command of the window, laid out as its menus and bars."""

from ...scene.view import STANDARD_VIEWS
from ..tools.registry import TOOLS
from .edit import design_menu, edit_menu
from .file import examples_menu, file_menu
from .help import help_menu
from .view import iteration_menu, view_menu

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
