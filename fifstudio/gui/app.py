"""Start the program."""

import gc
import signal
import sys
from functools import partial
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QSettings, QTimer
from PySide6.QtWidgets import QApplication

from fifstudio.formats import Project
from fifstudio.gui.window import Window
from fifstudio.gui.worker import failure_text


def _photograph(window: Window, path: Path) -> None:
    """Once all is drawn, save a picture of the window and leave. The status is 2 if it shows an error."""
    if not window.idle:
        QTimer.singleShot(200, window, partial(_photograph, window, path))
        return
    failure = window.banner.error
    if not window.grab().save(str(path), "PNG"):
        failure = f"{path}: cannot be written; choose another name or place"
    if failure:
        print(f"fifstudio: {failure}", file=sys.stderr)
    window.shut_down()
    QApplication.exit(2 if failure else 0)


def run(path: Path | None = None, project: Project | None = None, screenshot: Path | None = None) -> int:
    app = QApplication.instance() or QApplication(sys.argv[:1])
    assert isinstance(app, QApplication)
    app.setApplicationName("FIF Studio")
    app.setDesktopFileName("fifstudio")
    window = Window(
        QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "fifstudio", "fifstudio"), project
    )

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if isinstance(error, Exception):
            window.banner.warn(failure_text(error))

    hook, sys.excepthook = sys.excepthook, report
    interrupt = signal.signal(signal.SIGINT, lambda *_: window.close())
    window.show()
    QTimer.singleShot(
        0, window, partial(_photograph, window, screenshot) if screenshot else window.recovery.offer
    )
    if path is not None:
        window.files.open(path)
    # The libraries' objects live as long as the program; collections need not visit them.
    gc.freeze()
    status = app.exec()
    window.shut_down()
    # A script goes on after the window closes.
    sys.excepthook = hook
    signal.signal(signal.SIGINT, interrupt)
    window.collector.stop()
    gc.enable()
    return status
