"""New, Open and Save, and the question before unsaved work is lost."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from fifstudio.formats import IMPORTS, Project, importer_for, load, save
from fifstudio.gui.dialogs.importing import ImportDialog
from fifstudio.gui.document import Document
from fifstudio.gui.examples import run_script
from fifstudio.gui.tasks import Tasks
from fifstudio.gui.widgets.banner import Banner
from fifstudio.gui.widgets.basics import commit_typing
from fifstudio.models import InputError, model_fields

MOST_RECENT = 10
Answer = QMessageBox.StandardButton


def name_filter(name: str, suffixes: tuple[str, ...]) -> str:
    return f"{name} ({' '.join('*' + suffix for suffix in suffixes)})"


def ask(parent: QWidget, text: str, answers: Answer, default: Answer) -> int:
    box = QMessageBox(QMessageBox.Icon.Question, "FIF Studio", text, answers, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(default)
    answer = box.exec()
    box.deleteLater()
    return answer


class Files:
    def __init__(
        self, window: QWidget, document: Document, tasks: Tasks, banner: Banner, settings: QSettings
    ) -> None:
        self.window, self.document, self.tasks = window, document, tasks
        self.banner, self.settings = banner, settings

    @property
    def recent(self) -> list[Path]:
        stored = self.settings.value("recent") or []
        return [Path(path) for path in (stored if isinstance(stored, list) else [stored])]

    def _remember(self, path: Path) -> None:
        paths = dict.fromkeys([path.resolve(), *self.recent])
        self.settings.setValue("recent", [str(path) for path in paths][:MOST_RECENT])

    @property
    def folder(self) -> Path:
        return Path(str(self.settings.value("folder", str(Path.cwd()))))

    def choose_target(self, title: str, formats: Mapping[str, tuple[str, ...]]) -> Path | None:
        """`formats` maps names to suffixes. A name typed without one gets that of the chosen format."""
        filters = {name_filter(name, suffixes): suffixes for name, suffixes in formats.items()}
        suffixes = next(iter(formats.values()))
        stem = re.sub(r'\.\w{1,8}$|[<>:"/\\|?*]', "", self.document.name)
        suggestion = self.folder / f"{stem}{suffixes[0]}"
        chosen, picked = QFileDialog.getSaveFileName(self.window, title, str(suggestion), ";;".join(filters))
        if not chosen:
            return None
        path, suffixes = Path(chosen), filters.get(picked, suffixes)
        self.settings.setValue("folder", str(path.parent))
        if any(path.suffix.lower() in known for known in formats.values()):
            return path
        # The file dialog asked about replacing the name as typed, not this one.
        path = path.with_name(path.name + suffixes[0])
        question = f"{path.name} exists already. Replace it?"
        return (
            None
            if path.exists() and ask(self.window, question, Answer.Yes | Answer.No, Answer.No) != Answer.Yes
            else path
        )

    def when_safe(self, proceed: Callable[[], object]) -> None:
        """Call `proceed` once the open work is saved or given up. The user may refuse both."""
        commit_typing()
        self.document.finish_gesture()
        answer: int = Answer.Discard
        if self.document.modified:
            question = f"Save the changes to “{self.document.name}”?"
            answer = ask(self.window, question, Answer.Save | Answer.Discard | Answer.Cancel, Answer.Save)
        if answer == Answer.Save:
            self.save(then=lambda: self.when_safe(proceed))
        elif answer == Answer.Discard:
            proceed()

    def may_drop_tasks(self) -> bool:
        exports = [task.title for task in self.tasks.running if task.title.startswith("Exporting")]
        if not exports:
            return True
        question = f"{exports[0]} is not finished. Quit without it?"
        return ask(self.window, question, Answer.Yes | Answer.No, Answer.No) == Answer.Yes

    def begin(self, project: Project, path: Path | None = None, name: str = "") -> None:
        """Make this the open project."""

        def take() -> None:
            self.document.open(project, path, name)
            if project.notes:
                self.banner.show_message("\n".join(project.notes))

        self.when_safe(take)

    def choose_and_open(self, with_options: bool = False) -> None:
        everything = tuple(dict.fromkeys(suffix for entry in IMPORTS for suffix in entry.suffixes))
        filters = [
            name_filter("Projects and data", everything),
            *(name_filter(e.name, e.suffixes) for e in IMPORTS),
        ]
        chosen, _ = QFileDialog.getOpenFileName(
            self.window, "Open", str(self.folder), ";;".join([*filters, "All files (*)"])
        )
        if chosen:
            (self.open_with_options if with_options else self.open)(Path(chosen))

    def open(self, path: Path) -> None:
        """The file is read first, so a damaged one leaves the open work alone."""

        def failed(message: str) -> None:
            adjustable = path.is_file() and (importer := importer_for(path)) and importer.options
            self.banner.show_message(
                message,
                "error",
                ("Import options…", lambda: self.open_with_options(path)) if adjustable else None,
            )

        self.tasks.start(
            f"Opening {path.name}", lambda: load(path), lambda project: self._take(project, path), failed
        )

    def open_with_options(self, path: Path) -> None:
        if not ((importer := importer_for(path)) and importer.options):
            self.open(path)
        elif project := ImportDialog(self.window, path, importer).ask():
            self._take(project, path)

    def _take(self, project: Project, path: Path) -> None:
        self._remember(path)
        self.settings.setValue("folder", str(path.resolve().parent))
        self.begin(project, path if path.suffix.lower() == ".fifproj" else None, path.name)

    def choose_script(self) -> None:
        title, scripts = "Run a Python script that you trust", name_filter("Python script", (".py",))
        if chosen := QFileDialog.getOpenFileName(self.window, title, str(self.folder), scripts)[0]:
            self.run_script(Path(chosen))

    def run_script(self, path: Path) -> None:
        self.tasks.start(f"Running {path.name}", lambda: Project(run_script(path), path.stem), self.begin)

    def save(self, choose: bool = False, then: Callable[[], object] = lambda: None) -> None:
        self.document.finish_gesture()
        try:
            model_fields(self.document.model)
        except InputError as error:
            self.banner.warn(str(error))
            return
        path = None if choose else self.document.path
        if not (target := path or self.choose_target("Save project", {"FIF Studio project": (".fifproj",)})):
            return
        state, project, history = self.document.state, self.document.project, self.document.history

        def saved(_: None) -> None:
            self._remember(target)
            # Another project may have been opened meanwhile.
            if self.document.history is history:
                self.document.mark_saved(state, target)
            self.tasks.status.showMessage(f"Saved {target}", 6000)
            if state.drafts:
                self.banner.show_message(
                    "The red cells were saved as typed, but the model does not use them until they are valid."
                )
            then()

        self.tasks.start(f"Saving {target.name}", lambda: save(project, target), saved, cancellable=False)
