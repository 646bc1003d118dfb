"""Every command of the window, laid out as its menus."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMessageBox

from .. import __version__
from ..formats import Project
from ..models import Gridded, Model
from ..scene.framing import MODES
from ..scene.view import STANDARD_VIEWS
from .commands import Command, Menu
from .dialogs.gallery import Gallery
from .dialogs.manual import Manual
from .dialogs.new_surface import NewSurfaceDialog
from .dialogs.zoom import ZoomDialog
from .document import Document
from .examples import SCRIPT, TABLES, load_example
from .exporting import choose_and_export, choose_and_film
from .history import Edit
from .kinds import KINDS
from .panels.appearance import SWITCHES, switch_applies
from .presenter import DETAILS
from .refining import choose_detail, choose_fit, fill_the_gaps, has_gaps, has_table
from .theme import THEMES
from .tools.registry import TOOLS
from .tools.spans import zoom_by

if TYPE_CHECKING:
    from .window import Window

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


def _file_menu(window: "Window") -> Menu:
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
                "Export an a&nimation…",
                "The convergence or a turntable, as a GIF or numbered PNGs",
                lambda: choose_and_film(files),
                "Ctrl+Shift+E",
            ),
            None,
            Command("quit", "&Quit", "Close FIF Studio", window.close, "Ctrl+Q"),
        ],
    )


def _edit_menu(window: "Window") -> Menu:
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


def _design_menu(window: "Window") -> Menu:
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


def _zoom_commands(window: "Window") -> list[Command]:
    document = window.document

    def can_zoom() -> bool:
        return window.viewport.pointer.usable("zoom")

    def ask() -> None:
        if box := ZoomDialog(window, document).ask():
            document.zoom(box)

    return [
        Command(
            "zoom.in",
            "Zoom &in",
            "Compute the middle afresh, twice as large",
            lambda: zoom_by(document, 2),
            "Ctrl++; Ctrl+=",
            enabled=can_zoom,
        ),
        Command(
            "zoom.to", "&Zoom to…", "Type a place and a magnification", ask, "Ctrl+Shift+F", enabled=can_zoom
        ),
        Command(
            "zoom.back",
            "Zoom &back",
            "Return to the window before",
            document.zoom_back,
            "Ctrl+-",
            enabled=lambda: document.view.window,
        ),
        Command(
            "zoom.whole",
            "&Whole model",
            "Leave the zoom",
            lambda: document.zoom(None),
            "Ctrl+0",
            enabled=lambda: document.view.window,
        ),
    ]


def _iteration_menu(window: "Window") -> Menu:
    bar, document = window.transport, window.document
    return Menu(
        "&Iteration",
        [
            Command(
                "play",
                lambda: "&Pause" if bar.playing else "&Play",
                "Play or pause the iteration",
                bar.toggle,
                "F5",
                lambda: "pause" if bar.playing else "play",
            ),
            Command(
                "first", "&Start", "Show f₀, where the iteration starts", lambda: bar.go(0), "F6", "first"
            ),
            Command("back", "Step &back", "Show the step before", lambda: bar.go(bar.at - 1), "F7", "back"),
            Command(
                "forward", "Step &forward", "Show the next step", lambda: bar.go(bar.at + 1), "F8", "forward"
            ),
            Command(
                "limit",
                "&Limit",
                "Show the finished model",
                lambda: bar.go(document.view.last_step + 1),
                "F9",
                "last",
            ),
        ],
    )


def _switch(document: Document, name: str, title: str, hint: str) -> Command:
    def is_on() -> bool:
        return getattr(document.view, name)

    return Command(
        f"show.{name}",
        title,
        hint,
        lambda: document.set_view(**{name: not is_on()}),
        "Ctrl+D" * (name == "compare"),
        "compare" * (name == "compare"),
        enabled=lambda: switch_applies(name, document.model),
        checked=is_on,
    )


def _options(
    group: str, hint: str, titles: dict, read: Callable[[], object], choose: Callable
) -> list[Command]:
    return [
        Command(
            f"{group}.{value}",
            title,
            hint,
            partial(choose, value),
            checked=partial(lambda v: read() == v, value),
        )
        for value, title in titles.items()
    ]


def _mode(document: Document, name: str) -> Command:
    mode = MODES[name]
    return Command(
        f"mode.{name}",
        mode.title,
        mode.tip,
        lambda: document.set_view(mode=name),
        enabled=lambda: not mode.obstacle(document.model),
        checked=lambda: document.view.mode == name,
    )


def _view_menu(window: "Window") -> Menu:
    document, presenter = window.document, window.presenter

    def look(azimuth: float, elevation: float, parallel: bool) -> None:
        document.set_view(
            azimuth=azimuth, elevation=elevation, parallel=parallel, zoom=1.0, pan=(0.0, 0.0, 0.0)
        )
        window.viewport.refit()

    views = [
        Command(
            f"view.{name}",
            f"{name} view",
            f"{name} view, fitted to the window",
            partial(look, *camera),
            f"Ctrl+{key}",
            name.lower(),
            lambda: document.model.n > 1,
        )
        for key, (name, camera) in enumerate(STANDARD_VIEWS.items(), 1)
    ]
    details: dict[int | None, str] = {
        None: "Automatic",
        **{detail: f"{detail} × {detail}" for detail in DETAILS[1:]},
    }
    hint = "How finely the picture is computed. Exports have their own resolution"
    return Menu(
        "&View",
        [
            *views,
            None,
            *_zoom_commands(window),
            None,
            *(_mode(document, name) for name in MODES),
            None,
            *(_switch(document, name, *texts) for name, texts in SWITCHES.items()),
            None,
            Menu(
                "&Detail",
                _options("detail", hint, details, lambda: presenter.chosen_detail, presenter.choose_detail),
            ),
            Menu(
                "&Theme",
                _options(
                    "theme",
                    "The window's colours",
                    {name: name for name in THEMES},
                    lambda: window.theme,
                    window.set_theme,
                ),
            ),
            Menu(
                "&Panels",
                [
                    Command(
                        f"panel.{name}",
                        name,
                        f"Show the {name} panel and move the keyboard to it",
                        partial(window.docks.reveal, name),
                        f"Alt+{key}",
                    )
                    for key, name in enumerate(window.docks.names, 1)
                ],
            ),
            Command(
                "focus",
                "Go to the pict&ure",
                "Move the keyboard to the picture: arrows turn it",
                window.viewport.setFocus,
                "Alt+0",
            ),
            Command(
                "reset_layout", "&Reset the layout", "Put every panel back in its place", window.docks.reset
            ),
        ],
    )


def _examples_menu(window: "Window") -> Menu:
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


def _help_menu(window: "Window") -> Menu:
    text = f"FIF Studio {__version__}\nFractal interpolation curves, surfaces and volumes.\nMIT licence."
    return Menu(
        "&Help",
        [
            Command(
                "manual",
                "&Manual",
                "Read the manual; it needs no network",
                lambda: Manual(window).show(),
                "F1",
            ),
            Command("about", "&About", "The version", lambda: QMessageBox.about(window, "FIF Studio", text)),
        ],
    )


def menus(window: "Window") -> list[Menu]:
    return [
        make(window)
        for make in (
            _file_menu,
            _edit_menu,
            _design_menu,
            _iteration_menu,
            _view_menu,
            _examples_menu,
            _help_menu,
        )
    ]
