"""Long jobs, such as opening or exporting. Each shows its progress in the status bar and can be cancelled."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QProgressBar, QStatusBar

from fifstudio.gui.widgets.basics import button, row
from fifstudio.gui.worker import Worker


class Task(QObject):
    ended = Signal(object)

    def __init__(self, parent: QObject, title: str, cancellable: bool) -> None:
        super().__init__(parent)
        self.title, self.cancellable, self.worker = title, cancellable, Worker(self, "task")
        self.bar = QProgressBar()
        self.bar.setAccessibleName(title)
        self.bar.setRange(0, 0)
        self.bar.setFixedSize(110, 16)
        self.cancel = button("Cancel", "Stop this. No file is left half written.", self.end)
        self.cancel.setFixedHeight(20)
        self.cancel.setEnabled(cancellable)
        self.chip = row(title, self.bar, self.cancel)
        self.worker.progress.connect(self._show_progress)

    def _show_progress(self, done: float) -> None:
        self.bar.setRange(0, 100)
        self.bar.setValue(max(self.bar.value(), round(100 * done)))

    def end(self) -> None:
        self.worker.close()
        self.chip.hide()
        self.chip.deleteLater()
        self.deleteLater()
        self.ended.emit(self)


class Tasks(QObject):
    started = Signal()
    failed = Signal(str)

    def __init__(self, status: QStatusBar) -> None:
        super().__init__(status)
        self.status = status
        self.running: list[Task] = []

    def start(
        self,
        title: str,
        work: Callable[[], Any],
        done: Callable[[Any], object],
        failed: Callable[[str], object] | None = None,
        cancellable: bool = True,
    ) -> Task:
        """Run `work` off the GUI thread, then `done` with its result on it."""
        task = Task(self, title, cancellable)
        self.running.append(task)
        task.ended.connect(self.running.remove)

        def finish(tell: Callable[[Any], object], outcome: Any) -> None:
            task.end()
            tell(outcome)

        task.worker.result.connect(lambda result: finish(done, result))
        task.worker.failed.connect(lambda message: finish(failed or self.failed.emit, message))
        self.status.addPermanentWidget(task.chip)
        self.started.emit()
        task.worker.submit(lambda: [work()])
        return task

    @property
    def must_finish(self) -> bool:
        return any(not task.cancellable for task in self.running)

    def close(self) -> None:
        for task in list(self.running):
            task.end()
