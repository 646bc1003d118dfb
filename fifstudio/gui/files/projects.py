"""Carries out New, Open and Save, and asks before unsaved work is lost."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer

from fifstudio.api.exporting import save
from fifstudio.api.refining import ready_to_edit
from fifstudio.core import InputError
from fifstudio.core.labels import name_text
from fifstudio.gui.files.chooser import FileChooser
from fifstudio.gui.files.examples import run_script
from fifstudio.gui.jobs.tasks import Task, Tasks
from fifstudio.gui.state.document import Document
from fifstudio.gui.widgets.banner import Banner
from fifstudio.gui.widgets.basics import commit_typing
from fifstudio.gui.widgets.questions import Answer, ask
from fifstudio.io.errors import FileError
from fifstudio.io.importers import IMPORTS, Importer, importer_for, load
from fifstudio.io.readers.sketches import SKETCHES
from fifstudio.models import SeamlessModel, model_fields
from fifstudio.models.seamless.design import MAX_MATCHED, matched
from fifstudio.project.project import Project

MAX_RECENT = 10
OPENABLE = {
    "Projects and data": tuple(dict.fromkeys(suffix for entry in IMPORTS for suffix in entry.suffixes)),
    **{entry.name: entry.suffixes for entry in IMPORTS},
    "All files": ("",),
}


def _unless_in_doubt(path: Path) -> Project | None:
    """None if the user must first choose how it is read."""
    try:
        return ready_to_edit(load(path))
    except FileError as error:
        if not error.choices:
            raise
        return None


class ProjectFiles:
    def __init__(
        self,
        document: Document,
        tasks: Tasks,
        banner: Banner,
        chooser: FileChooser,
        preview: Callable[[Path, Importer], Project | None],
        sketcher: Callable[[Path], Callable[[], Project] | None],
    ) -> None:
        """`preview` lets the user choose how a data file is read, and `sketcher` how a sketch becomes land."""
        self._document, self._tasks, self._banner = document, tasks, banner
        self._chooser, self._preview, self._sketcher = chooser, preview, sketcher
        self._arriving: Task | None = None
        self._postponed: Callable[[], object] = list
        self._retry = QTimer(tasks, singleShot=True, interval=50)
        self._retry.timeout.connect(lambda: self.when_safe(self._postponed))

    @property
    def recent(self) -> list[Path]:
        stored = self._chooser.settings.value("recent") or []
        return [Path(path) for path in (stored if isinstance(stored, list) else [stored])]

    def _remember(self, path: Path) -> None:
        paths = dict.fromkeys([path.resolve(), *self.recent])
        self._chooser.settings.setValue("recent", [str(path) for path in paths][:MAX_RECENT])

    def when_safe(self, proceed: Callable[[], object]) -> None:
        """Call `proceed` once the open work is saved or given up. The user may refuse both."""
        self._retry.stop()
        if self._tasks.waiting or self._tasks.first("wait"):
            # A save or an export of the open work comes first. Only the last request is kept meanwhile.
            self._postponed = proceed
            self._retry.start()
            return
        commit_typing()
        self._document.finish_gesture()
        answer: int = Answer.Discard
        if self._document.modified:
            question = f"Save the changes to “{self._document.name}”?"
            answer = ask(
                self._chooser.parent, question, Answer.Save | Answer.Discard | Answer.Cancel, Answer.Save
            )
        if answer == Answer.Save:
            self.save(then=lambda: self.when_safe(proceed))
        elif answer == Answer.Discard:
            proceed()

    def begin(self, project: Project, path: Path | None = None, name: str = "") -> None:
        """Make this the open project."""
        self._drop_arriving()

        def take() -> None:
            self._document.open(project, path, name)
            if (
                project.sources
                and isinstance(model := project.model, SeamlessModel)
                and not model.style
                and model.region_count <= MAX_MATCHED
            ):
                # The data is on display meanwhile.
                self._tasks.start(
                    "Matching the detail",
                    partial(matched, model, seed=1),
                    partial(self._document.amend, model),
                )
            if project.notes:
                self._banner.show_message("\n".join(project.notes))

        self.when_safe(take)

    def begin_with(self, title: str, build: Callable[[], Project]) -> None:
        """Build a project in the background, and then make it the open one."""
        self._drop_arriving()
        self._arriving = self._tasks.start(title, build, self.begin)

    def _drop_arriving(self) -> None:
        """A project that was asked for earlier must not arrive later, and replace the one that is wanted now."""
        self._tasks.abandon(self._arriving)

    def choose_and_open(self, with_options: bool = False) -> None:
        if path := self._chooser.source("Open", OPENABLE):
            (self.open_with_options if with_options else self.open)(path)

    def choose_sketch(self) -> None:
        if path := self._chooser.source("New from a sketch", {"Sketches": SKETCHES}):
            self.open_sketch(path)

    def open_sketch(self, path: Path) -> None:
        self._chooser.remember_folder(path)
        if build := self._sketcher(path):
            self.begin_with("Making the land", build)

    def open(self, path: Path) -> None:
        """The file is read first, so a damaged one leaves the open work alone."""
        if path.suffix.lower() in SKETCHES and path.suffix.lower() != ".png":
            # The drop or the start that brought it must end before a dialog opens.
            QTimer.singleShot(0, self._tasks, partial(self.open_sketch, path))
            return

        def failed(message: str) -> None:
            adjustable = path.is_file() and (importer := importer_for(path)) and importer.options
            self._banner.show_message(
                message,
                "error",
                ("Import options…", lambda: self.open_with_options(path)) if adjustable else None,
            )

        self._drop_arriving()
        self._arriving = self._tasks.start(
            f"Opening {path.name}",
            partial(_unless_in_doubt, path),
            lambda project: self._take(project, path) if project else self.open_with_options(path),
            failed,
        )

    def open_with_options(self, path: Path) -> None:
        if not ((importer := importer_for(path)) and importer.options):
            self.open(path)
        elif project := self._preview(path, importer):
            self._take(ready_to_edit(project), path)

    def _take(self, project: Project, path: Path) -> None:
        # The first drag on a file should turn it, not change it.
        self._document.set_tool(name="select")
        self._remember(path)
        self._chooser.remember_folder(path)
        self.begin(project, path if path.suffix.lower() == ".fifproj" else None, name_text(path.name))

    def choose_script(self) -> None:
        if path := self._chooser.source("Run a Python script that you trust", {"Python script": (".py",)}):
            self.run_script(path)

    def run_script(self, path: Path) -> None:
        self.begin_with(f"Running {path.name}", lambda: Project(run_script(path), path.stem))

    def save(self, choose: bool = False, then: Callable[[], object] = lambda: None) -> None:
        self._document.finish_gesture()
        try:
            model_fields(self._document.model)
        except InputError as error:
            self._banner.warn(str(error))
            return
        path = None if choose else self._document.path
        if target := path or self._chooser.target("Save project", {"FIF Studio project": (".fifproj",)}):
            self._tasks.after_edits(partial(self._write, target, then))

    def _write(self, target: Path, then: Callable[[], object]) -> None:
        state, finished, history = self._document.state, self._document.to_write(), self._document.history

        def saved(_: None) -> None:
            self._remember(target)
            # Another project may have been opened meanwhile.
            if self._document.history is history:
                self._document.mark_saved(state, target)
            self._tasks.reported.emit(f"Saved {target}")
            if state.drafts:
                self._banner.show_message(
                    "The red cells were saved as typed, but the model does not use them until they are valid."
                )
            then()

        self._tasks.start(f"Saving {target.name}", lambda: save(finished(), target), saved, on_quit="wait")
