"""Start the program."""

import gc
import signal
import sys
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QSettings, QTimer
from PySide6.QtWidgets import QApplication

from ..formats import Project
from .window import Window
from .worker import failure_text


def run(path: Path | None = None, project: Project | None = None) -> int:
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
    QTimer.singleShot(0, window, window.recovery.offer)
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
