import gc
import threading

import pytest
from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QApplication

from fifstudio.gui.files.examples import load_example
from fifstudio.gui.window import Window
from tests.support.driver import PATIENCE_MS, Driver


@pytest.fixture(scope="session", autouse=True)
def _libraries_frozen():
    """Or the collection that ends each window would visit all of their objects."""
    gc.freeze()


@pytest.fixture
def first():
    """What the window opens on. With None it starts as it does for a user."""
    return load_example("10-table1")


@pytest.fixture
def studio(qtbot, tmp_path, monkeypatch, first):
    """The real window."""
    window = Window(QSettings(str(tmp_path / "settings" / "settings.ini"), QSettings.Format.IniFormat), first)
    # The same pictures on quick and slow machines.
    window.presenter.choose_detail(129)
    window.setWindowState(Qt.WindowState.WindowNoState)
    window.resize(1366, 768)
    with qtbot.waitExposed(window, timeout=PATIENCE_MS):
        window.show()
    with qtbot.waitActive(window, timeout=PATIENCE_MS):
        window.activateWindow()
    driver = Driver(window, qtbot, monkeypatch)
    driver.settle()
    yield driver
    window.dispose()
    left = [
        t.name for t in threading.enumerate() if t.name.startswith("fifstudio") and "compile" not in t.name
    ]
    assert not left
    assert not [widget for widget in QApplication.topLevelWidgets() if widget.isVisible()]
