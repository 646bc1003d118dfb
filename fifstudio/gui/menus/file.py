"""The File and Examples menus."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from fifstudio.formats import Project
from fifstudio.gui.commands import Command, Menu
from fifstudio.gui.dialogs.gallery import Gallery
from fifstudio.gui.dialogs.new_surface import NewSurfaceDialog
from fifstudio.gui.examples import SCRIPT, TABLES, load_example
from fifstudio.gui.exporting import choose_and_export, choose_and_film
from fifstudio.gui.kinds import KINDS
from fifstudio.models import Model

if TYPE_CHECKING:
    from fifstudio.gui.window import Window


def file_menu(window: "Window") -> Menu:
    files = window.files

    def new(title: str, make: Callable[[], Model]) -> None:
        files.begin(Project(make()), name=f"New {title.lower()}")

    def recent() -> list[Command]:
        return [Command("", p.name.replace("&", "&&"), str(p), partial(files.open, p)) for p in files.recent]

    def design() -> None:
        if model := NewSurfaceDialog(window).ask():
            files.begin(Project(model, view={"lines": False}), name="New surface")

    hint = "Start from a hill, a ridge, a crater, a flat or random surface, or a formula"
    starters: list[Command | None] = [
        Command("new", "Surface from a template or formula…", hint, design, "Ctrl+N", "new"),
        None,
    ]
    for kind in KINDS.values():
        for title, make in kind.starters.items():
            starters.append(
                Command(
                    f"new.{title}",
                    title,
                    kind.tip,
                    partial(new, title, make),
                )
            )
        starters.append(None)
    starters += [
        Command(
            "new.own",
            "Surface with Python functions",
            "An example whose h, H and B are Python functions",
            lambda: files.run_script(SCRIPT),
        ),
        Command(
            "script",
            "Run your Python script…",
            "Run a script you trust, and show the model that it leaves in `model`",
            files.choose_script,
        ),
    ]
    return Menu(
        "&File",
        [
            Menu("&New", starters),
            Command(
                "open", "&Open…", "Open a project or a data file", files.choose_and_open, "Ctrl+O", "open"
            ),
            Command(
                "import",
                "&Import with options…",
                "Preview how a data file is read, and change it",
                lambda: files.choose_and_open(True),
                "Ctrl+I",
            ),
            Menu("Open &recent", recent),
            None,
            Command("save", "&Save", "Save the project", files.save, "Ctrl+S", "save"),
            Command(
                "save_as",
                "Save &as…",
                "Save the project under a new name",
                lambda: files.save(True),
                "Ctrl+Shift+S",
            ),
            None,
            Command(
                "export",
                "&Export…",
                "Write a mesh, an array or a picture",
                lambda: choose_and_export(files),
                "Ctrl+E",
                "export",
            ),
            Command(
                "picture",
                "Save a &picture…",
                "Write the view as a PNG of any size",
                lambda: choose_and_export(files, "png"),
                "Ctrl+P",
                "picture",
            ),
            Command(
                "film",
                "Export an ani&mation…",
                "The convergence or a turntable, as a GIF or numbered PNGs",
                lambda: choose_and_film(files),
                "Ctrl+Shift+E",
            ),
            None,
            Command("quit", "&Quit", "Close FIF Studio", window.close, "Ctrl+Q"),
        ],
    )


def examples_menu(window: "Window") -> Menu:
    def show(name: str) -> None:
        window.files.begin(load_example(name))

    def browse() -> None:
        if example := Gallery(window).ask():
            window.tasks.start(
                f"Opening {example.title}", partial(load_example, example.name), window.files.begin
            )

    tables = [
        Command(
            f"example.{name[3:]}", title, "From Bouboulis and Dalla's paper on grids", partial(show, name)
        )
        for name, title in TABLES.items()
    ]
    gallery = Command(
        "gallery", "&Gallery…", "Browse all the examples by their pictures", browse, "Ctrl+G", "gallery"
    )
    return Menu("E&xamples", [gallery, None, *tables])
