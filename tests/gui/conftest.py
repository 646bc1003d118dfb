import gc
import os
import threading
from contextlib import ExitStack, contextmanager

import pytest
from PySide6.QtCore import QEvent, QObject, QSettings, Qt
from PySide6.QtWidgets import QApplication
from pyvistaqt import QtInteractor

from fifstudio.analysis import earthworks, measure
from fifstudio.appearance import light
from fifstudio.gui.files.examples import load_example
from fifstudio.gui.jobs import presenter, worker
from fifstudio.gui.panels.convergence import ConvergencePanel
from fifstudio.gui.panels.data import DataPanel
from fifstudio.gui.panels.parameters import ParameterPanel
from fifstudio.gui.viewport import glide
from fifstudio.gui.viewport.viewport import Viewport
from fifstudio.gui.window import Window
from fifstudio.models import compiled
from tests.support.bench import Bench
from tests.support.driver import PATIENCE_MS, Driver


@pytest.fixture(scope="session", autouse=True)
def _libraries_frozen():
    """Or the collection that ends each window would visit all of their objects."""
    gc.freeze()
    # Counting them visits them too, and each window asks only whether there are any.
    count = gc.get_freeze_count()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(gc, "get_freeze_count", lambda: count)
        yield


@pytest.fixture
def first():
    """What the window opens on. With None it starts as it does for a user."""
    return load_example("10-table1")


@pytest.fixture
def convergence_seen():
    """Whether the Convergence panel counts as seen when it is in front. If not, only steps get their report."""
    return False


@pytest.fixture
def detail():
    """The samples that the view has along each side. `in_detail` doubles them."""
    return 65


@pytest.fixture
def settings(tmp_path):
    return QSettings(str(tmp_path / "settings" / "settings.ini"), QSettings.Format.IniFormat)


class Unwatched(QObject):
    """Has the widgets painted as ever, but not sent to the screen unless the driver is watching.

    Round a 3-D view, the least repaint sends the whole window through OpenGL, which is slow in software.
    """

    def __init__(self, driver):
        super().__init__(driver.window)
        self.driver = driver
        driver.window.installEventFilter(self)

    def eventFilter(self, window, event):
        if event.type() != QEvent.Type.UpdateRequest or self.driver.watching or not window.isVisible():
            return False
        self._keep_off_screen(window, True)
        try:
            window.event(event)
        finally:
            self._keep_off_screen(window, False)
        return True

    @staticmethod
    def _keep_off_screen(window, on):
        # Qt would take a window that it knew to be visible off the screen, and with it the focus.
        window.setAttribute(Qt.WidgetAttribute.WA_WState_Visible, False)
        window.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen, on)
        window.setAttribute(Qt.WidgetAttribute.WA_WState_Visible, True)


@contextmanager
def driving(window, qtbot, monkeypatch, detail):
    driver, rasterise = Driver(window, qtbot, monkeypatch), QtInteractor.paintGL
    monkeypatch.setattr(QtInteractor, "paintGL", lambda view: rasterise(view) if driver.watching else None)
    monkeypatch.setattr(glide, "GLIDE_MS", 1)
    monkeypatch.setattr(glide, "MIN_PICTURES", 4)
    # Workers need not rest for a user's sake, nor light and measure the land as finely.
    monkeypatch.setattr(worker, "MAX_TURN", 0.2)
    monkeypatch.setattr(light, "HORIZON_SAMPLES", 65)
    monkeypatch.setattr(presenter, "FINER", 2)
    monkeypatch.setattr(os, "cpu_count", lambda: 1)
    monkeypatch.setattr(measure, "PROBES", 1536)
    monkeypatch.setattr(earthworks, "ALONG", 50)
    monkeypatch.setattr(earthworks, "ACROSS", 65)
    if window.viewport:
        # The same pictures on quick and slow machines.
        window.presenter.choose_detail(detail)
        Unwatched(driver)
    try:
        with qtbot.waitExposed(window, timeout=PATIENCE_MS):
            window.show()
        with qtbot.waitActive(window, timeout=PATIENCE_MS):
            window.activateWindow()
        driver.settle()
        yield driver
    finally:
        window.dispose()
    left = [
        t.name for t in threading.enumerate() if t.name.startswith("fifstudio") and "compile" not in t.name
    ]
    assert not left
    assert not [widget for widget in QApplication.topLevelWidgets() if widget.isVisible()]


@pytest.fixture
def studio(qtbot, monkeypatch, settings, first, convergence_seen, detail):
    """The real window."""
    # A window would work in NumPy while it loads these, so its pace would depend on the tests before it.
    for kind in ("grid", "seamless"):
        compiled.load(kind)
    if not convergence_seen:
        monkeypatch.setattr(ConvergencePanel, "is_seen", lambda panel: False)
    window = Window(settings, first)
    window.setWindowState(Qt.WindowState.WindowNoState)
    window.resize(1366, 768)
    with driving(window, qtbot, monkeypatch, detail) as driver:
        yield driver


@pytest.fixture
def bench(qtbot, monkeypatch, settings, first, detail):
    """`bench(SomePanel, ...)` shows those panels alone, and gives their Driver. It has no menus."""
    with ExitStack() as stack:
        yield lambda *parts: stack.enter_context(
            driving(Bench(settings, first, parts), qtbot, monkeypatch, detail)
        )


@pytest.fixture
def table(bench):
    return bench(DataPanel)


@pytest.fixture
def panels(bench):
    return bench(DataPanel, ParameterPanel)


@pytest.fixture
def viewer(bench):
    return bench(Viewport)
