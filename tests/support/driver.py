"""Drives the real window, or a Bench, with mouse and key events, as a user would."""

import os
from contextlib import contextmanager

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, Qt, QTimer
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QFileDialog, QWidget

from fifstudio import Project

LEFT, NO_KEYS = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
CTRL, SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier
Key = Qt.Key
PATIENCE_MS = int(os.environ.get("FIFSTUDIO_PATIENCE_MS", "90000"))
in_detail = pytest.mark.parametrize("detail", [129], ids=["in detail"])


def pixels_of(image):
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def changed_share(before, after):
    return (np.abs(before - after).max(axis=-1) > 12).mean()


def coloured_share(pixels):
    """The background and the axes are grey; models are not."""
    return (np.ptp(pixels[..., :3], axis=-1) > 40).mean()


class Driver:
    def __init__(self, window, qtbot, monkeypatch):
        self.window, self.document, self.qtbot, self.monkeypatch = window, window.document, qtbot, monkeypatch
        # Each paint of the 3-D view arranges the scene, but VTK rasterises it only while this is set:
        # without a graphics card, that is much of a test's time.
        self.watching = False

    @property
    def model(self):
        return self.document.model

    @property
    def frame(self):
        return self.window.presenter.frame

    @property
    def banner(self):
        return self.window.banner.message.text() if self.window.banner.isVisible() else ""

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def settle(self):
        QApplication.processEvents()
        self.wait(lambda: self.window.idle)
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def show(self, model, **project):
        self.document.open(Project(model, **project))
        self.settle()

    def find(self, name, within=None):
        """The visible control that a screen reader calls `name`."""
        QApplication.processEvents()
        within = within or self.window
        found = [
            w for w in within.findChildren(QWidget) if w.accessibleName() == name and w.isVisibleTo(within)
        ]
        assert found, f"nothing visible is called {name}"
        return found[0]

    def command(self, id):
        action = self.window.commands[id]
        assert action.isEnabled(), f"{id} is disabled"
        action.trigger()

    def click(self, name, within=None):
        widget = self.find(name, within)
        QTest.mouseClick(widget, LEFT, pos=QPoint(min(10, widget.width() // 2), widget.height() // 2))

    def type(self, name, text, within=None, enter=True):
        field = self.find(name, within)
        field.setFocus()
        QTest.keyClick(field, Key.Key_A, CTRL)
        QTest.keyClick(field, Key.Key_Delete)
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Key.Key_Return if enter else Key.Key_Tab)
        if not enter and isinstance(field, QAbstractSpinBox):
            # A dialog that has only just opened may have no focus to lose yet.
            field.interpretText()
        return field

    def choose(self, name, title, within=None):
        combo = self.find(name, within)
        index = combo.findText(title, Qt.MatchFlag.MatchStartsWith)
        assert index >= 0, f"{name} does not offer {title}"
        combo.showPopup()
        combo.view().setCurrentIndex(combo.model().index(index, 0))
        QTest.keyClick(combo.view(), Key.Key_Return)
        combo.hidePopup()

    def tab(self, title):
        tabs = self.window.data.tabs
        index = next(i for i in range(tabs.count()) if tabs.tabData(i) == title)
        tabs.setCurrentIndex(index)

    def click_cell(self, row, column, keys=NO_KEYS):
        view = self.window.data.view
        index = view.model().index(row, column)
        view.scrollTo(index)
        QTest.mouseClick(view.viewport(), LEFT, keys, view.visualRect(index).center())
        return view

    def type_in_cell(self, row, column, text):
        view = self.click_cell(row, column)
        QTest.keyClick(view, Key.Key_F2)
        editor = view.indexWidget(view.currentIndex())
        editor.selectAll()
        QTest.keyClicks(editor, text)
        QTest.keyClick(editor, Key.Key_Return)
        QApplication.processEvents()

    def cell(self, row, column, role=Qt.ItemDataRole.DisplayRole):
        return self.window.data.table.index(row, column).data(role)

    def drag(self, widget, start, end, button=LEFT, keys=NO_KEYS, release=True):
        """Through the window, so that Qt routes the events as it does a real mouse's."""
        handle = self.window.windowHandle()
        start, end = widget.mapTo(self.window, start), widget.mapTo(self.window, end)
        QTest.mouseMove(handle, start)
        QTest.mousePress(handle, button, keys, start)
        for step in range(1, 6):
            QTest.mouseMove(handle, start + (end - start) * (step / 5))
        if release:
            QTest.mouseRelease(handle, button, keys, end)

    @property
    def canvas(self):
        return self.window.viewport.canvas

    def over(self, *place):
        """The pixel where the graph is drawn over these coordinates."""
        self.settle()
        height = self.canvas.heights_at(np.array([place], dtype=float))
        return QPoint(*np.rint(self.canvas.to_screen(np.array([[*place, *height]]))[0]).astype(int).tolist())

    def hover(self, position):
        QTest.mouseMove(self.window.windowHandle(), self.canvas.mapTo(self.window, position))

    def click_at(self, position, keys=NO_KEYS):
        QTest.mouseClick(self.window.windowHandle(), LEFT, keys, self.canvas.mapTo(self.window, position))

    def escape_and_release(self, widget, position):
        """End a drag that is still held."""
        QTest.keyClick(self.window.windowHandle(), Key.Key_Escape)
        for send in (QTest.mouseMove, lambda window, at: QTest.mouseRelease(window, LEFT, NO_KEYS, at)):
            send(self.window.windowHandle(), widget.mapTo(self.window, position))

    def picture(self, widget=None):
        self.settle()
        before, self.watching = self.watching, True
        try:
            return pixels_of((widget or self.window.viewport.currentWidget()).grab().toImage())
        finally:
            self.watching = before

    @contextmanager
    def answering(self, *answers):
        """Each answer is called with the next modal dialog to open, and must close it."""
        waiting, errors, timer = list(answers), [], QTimer(interval=5)

        def look():
            if (dialog := QApplication.activeModalWidget()) is not None:
                try:
                    waiting.pop(0)(dialog)
                except BaseException as error:
                    errors.append(error)
                    dialog.reject()

        timer.timeout.connect(look)
        timer.start()
        try:
            yield
            self.wait(lambda: errors or not waiting)
        finally:
            timer.stop()
        if errors:
            raise errors[0]

    def choosing_file(self, path):
        """The system's file dialog is not ours to test."""
        for name in ("getOpenFileName", "getSaveFileName"):
            self.monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))

    def open(self, path):
        self.choosing_file(path)
        self.command("open")
        self.settle()

    def save_as(self, path):
        self.choosing_file(path)
        self.command("save_as")
        self.settle()

    def export(self, path, format, settle=True, fill=lambda dialog: None, then=(), **fields):
        def answer(dialog):
            self.choose("Format", format, dialog)
            for name, text in fields.items():
                self.type(name, text, dialog, enter=False)
            fill(dialog)
            QTest.mouseClick(dialog.ok, LEFT)
            assert not dialog.isVisible(), dialog.complaint.text()

        self.choosing_file(path)
        with self.answering(answer, *then):
            self.command("export")
        if settle:
            self.settle()
            assert not (self.window.banner.error if then else self.banner)


def pressing(button):
    return lambda box: QTest.mouseClick(box.button(button), LEFT)
