import gc
import os
import sys
import threading

import pytest
from PySide6.QtCore import QEvent, QSettings, Qt
from PySide6.QtWidgets import QApplication

from fifstudio.gui.window import Window
from tests.support.driver import Driver


@pytest.fixture(scope="session")
def qapp_args():
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        pytest.fail("these tests need a display; `python3 run.py test` starts one")
    return ["fifstudio"]


@pytest.fixture
def studio(qtbot, tmp_path, monkeypatch):
    """The real window, showing its first example."""
    window = Window(QSettings(str(tmp_path / "settings" / "settings.ini"), QSettings.Format.IniFormat))
    # The same pictures on quick and slow machines.
    window.presenter.choose_detail(129)
    window.setWindowState(Qt.WindowState.WindowNoState)
    window.resize(1366, 768)
    with qtbot.waitExposed(window):
        window.show()
    window.activateWindow()
    driver = Driver(window, qtbot, monkeypatch)
    driver.settle()
    yield driver
    window.shut_down()
    window.close()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.enable()
    gc.unfreeze()
    gc.collect()
    left = [
        t.name for t in threading.enumerate() if t.name.startswith("fifstudio") and "compile" not in t.name
    ]
    assert not left
    assert not [widget for widget in QApplication.topLevelWidgets() if widget.isVisible()]
