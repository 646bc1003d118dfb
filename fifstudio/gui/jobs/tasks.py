"""Runs the long jobs that the user starts, such as opening or exporting."""

from collections.abc import Callable
from typing import Literal, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from fifstudio.gui.jobs.worker import Worker
from fifstudio.gui.state.document import Change, Document, State
from fifstudio.models import Model

# What quitting does to a task: drops it, asks first, or waits for it. One that is waited for cannot be cancelled.
OnQuit = Literal["drop", "ask", "wait"]
T = TypeVar("T")
U = TypeVar("U")


class Task(QObject):
    ended = Signal(object)

    def __init__(self, parent: QObject, title: str, on_quit: OnQuit) -> None:
        super().__init__(parent)
        self.title, self.on_quit, self.worker = title, on_quit, Worker(self, "task")
        self._over = False

    def abandon(self) -> None:
        """End it once its work has stopped, which a reader's library may take a while to do."""
        self.worker.submit(list)
        self.worker.finished.connect(self.end)

    def end(self) -> None:
        self.worker.close()
        self.deleteLater()
        if not self._over:
            self._over = True
            self.ended.emit(self)


def _kinds(model: Model) -> tuple[str, str, int]:
    return model.kind, model.core.kind, model.n


class SlowEdit(Task):
    """An edit that is worked out in the background. If the model is edited meanwhile, it starts again from there."""

    def __init__(self, tasks: "Tasks", document: Document, label: str, change: Change) -> None:
        super().__init__(tasks, label, "drop")
        self._tasks, self._document, self._change = tasks, document, change
        # The undo steps that come before it.
        self.follows = len(document.history.done)
        self._kinds = _kinds(document.model)
        self._base: State | None = None
        self._made: Model | None = None
        self.worker.result.connect(self._take)
        self.worker.failed.connect(self._fail)
        # Queued, so that every panel has seen one edit before the next is made.
        for signal in (document.edited, tasks.changed):
            signal.connect(self._advance, Qt.ConnectionType.QueuedConnection)
        document.opened.connect(self._give_up)

    def _give_up(self) -> None:
        """What waits for this edit must not write another project in its place."""
        self._tasks.waiting.clear()
        self.end()

    def _take(self, model: Model) -> None:
        self._made = model
        self._advance()

    def _fail(self, message: str) -> None:
        self.end()
        self._tasks.failed.emit(message)

    def _advance(self) -> None:
        document, base, change = self._document, self._base, self._change
        if self._tasks.edits[:1] != [self] or document.in_gesture:
            return
        if _kinds(document.model) != self._kinds:
            self._fail(f"{self.title}: the construction changed meanwhile, so nothing was done. Try again.")
        elif base is None or not (document.is_at(base) or document.model is base.project.model):
            self._base, self._made = (state := document.state), None
            self.worker.submit(lambda: [change(state.finished_model())])
        elif (made := self._made) is not None:
            self.end()
            steps = len(document.history.done)
            document.edit(self.title, lambda _: made)
            for waiting in self._tasks.edits:
                waiting.follows += len(document.history.done) - steps
            if steps > self.follows:
                self._tasks.reported.emit(
                    f"{self.title} was done on top of the edits that you made meanwhile."
                )


class Tasks(QObject):
    started = Signal(Task)
    # One started or ended.
    changed = Signal()
    failed = Signal(str)
    # A line for the status bar.
    reported = Signal(str)
    # Something that the user should know about work that succeeded.
    remarked = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.running: list[Task] = []
        # What is to be done once the slow edits are over.
        self.waiting: list[Callable[[], object]] = []
        # Queued, since an edit ends just before it is made.
        self.changed.connect(self._resume, Qt.ConnectionType.QueuedConnection)

    def start(
        self,
        title: str,
        work: Callable[[], T],
        done: Callable[[T], object],
        failed: Callable[[str], object] | None = None,
        on_quit: OnQuit = "drop",
    ) -> Task:
        """Run `work` off the GUI thread, then `done` with its result on it."""
        task = Task(self, title, on_quit)

        def finish(receive: Callable[[U], object], outcome: U) -> None:
            task.end()
            receive(outcome)

        task.worker.result.connect(lambda result: finish(done, result))
        task.worker.failed.connect(lambda message: finish(failed or self.failed.emit, message))
        self._add(task)
        task.worker.submit(lambda: [work()])
        return task

    def _add(self, task: Task) -> None:
        self.running.append(task)
        task.ended.connect(self.running.remove)
        task.ended.connect(self.changed)
        self.started.emit(task)
        self.changed.emit()

    def abandon(self, task: Task | None) -> None:
        """Abandon a task, if there is one and it still runs."""
        if task and task in self.running:
            task.abandon()

    def edit(self, document: Document, label: str, change: Change) -> None:
        """Work out an edit in the background. Such edits are made in the order in which they were asked for."""
        self._add(SlowEdit(self, document, label, change))

    @property
    def edits(self) -> list[SlowEdit]:
        return [task for task in self.running if isinstance(task, SlowEdit)]

    def after_edits(self, run: Callable[[], object]) -> None:
        """Call `run` when the slow edits are over, so that what it writes holds them."""
        self.waiting.append(run)
        if self.edits:
            self.reported.emit(f"Waiting for {self.edits[-1].title}. Cancel that to go on without it.")
        self._resume()

    def _resume(self) -> None:
        while self.waiting and not self.edits:
            self.waiting.pop(0)()

    def drop_edits(self) -> None:
        """Give up the slow edits, and start at once what was waiting for them."""
        for edit in self.edits:
            edit.end()
        self._resume()

    def edit_to_undo(self, document: Document) -> SlowEdit | None:
        """Give the slow edit that is the last thing the user did, if there is one."""
        last = self.edits[-1] if self.edits and not document.in_gesture else None
        return last if last and last.follows >= len(document.history.done) else None

    def first(self, on_quit: OnQuit) -> Task | None:
        return next((task for task in self.running if task.on_quit == on_quit), None)

    def close(self) -> None:
        self.waiting.clear()
        for task in list(self.running):
            task.end()
