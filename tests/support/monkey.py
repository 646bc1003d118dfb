"""Seeded random actions through the real window."""

import random

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLineEdit, QMessageBox, QSlider

from fifstudio.io.exporters import EXPORTS
from tests.support.cases import EXPECTED, path_of
from tests.support.driver import CTRL, LEFT, NO_KEYS, Key

TEXTS = ["0", "1", "0,5", "-0.3", "12", "250", "abc", "", "1e9", "1e-9", "2", "3", "0 2 4", "1/3", "2.3"]
NEVER = {"quit", "script", "film", "manual", "detail.513", "detail.1025", "detail.None"}


class Monkey:
    def __init__(self, studio, seed, folder):
        self.studio, self.window, self.folder = studio, studio.window, folder
        self.random, self.log = random.Random(seed), []

    def run(self, count):
        actions = [self.command] * 4 + [self.control] * 4 + [self.gesture] * 3 + [self.cell] * 2
        actions += [
            self.undo,
            self.undo,
            self.switch,
            self.open,
            self.play,
            self.export,
            self.cancel,
            self.key,
        ]
        dialogs = QTimer(interval=30)
        dialogs.timeout.connect(self.answer)
        dialogs.start()
        try:
            for _ in range(count):
                self.studio.choosing_file(self.folder / f"out{self.random.randrange(3)}")
                action = self.random.choice(actions)
                self.log.append((action.__name__, action()))
                # Often the next action comes while the last is still being computed.
                self.random.choice([QApplication.processEvents] * 3 + [self.studio.settle])()
                assert "Something went wrong" not in self.studio.banner, self.log[-8:]
            self.window.transport.pause()
            self.cancel()
            self.studio.settle()
        finally:
            dialogs.stop()

    def answer(self):
        if isinstance(dialog := QApplication.activeModalWidget(), QMessageBox):
            (dialog.button(QMessageBox.StandardButton.Discard) or dialog.buttons()[-1]).click()
        elif dialog is not None:
            if hasattr(dialog, "samples"):
                dialog.format.show_value(
                    self.random.choice([f for f in EXPORTS if f in dialog.format.values])
                )
                dialog.samples.setCurrentText("9")
                for side in dialog.sides:
                    side.setValue(160)
            if self.random.random() < 0.8:
                dialog.ok.click()
            if dialog.isVisible():
                dialog.reject()

    def command(self):
        commands = self.window.commands
        id = self.random.choice([id for id in commands.ids() if id not in NEVER and commands[id].isEnabled()])
        commands[id].trigger()
        return id

    def control(self):
        kinds = (QAbstractButton, QComboBox, QLineEdit, QSlider)
        found = [
            w for kind in kinds for w in self.window.findChildren(kind) if w.isVisible() and w.isEnabled()
        ]
        widget = self.random.choice([w for w in found if w.accessibleName()])
        name = widget.accessibleName()
        if isinstance(widget, QAbstractButton):
            widget.click()
        elif isinstance(widget, QLineEdit):
            widget.selectAll()
            QTest.keyClicks(widget, text := self.random.choice(TEXTS))
            QTest.keyClick(widget, Key.Key_Return)
            return name, text
        else:
            QTest.keyClick(
                widget, self.random.choice([Key.Key_Up, Key.Key_Down, Key.Key_PageUp, Key.Key_PageDown])
            )
        return name

    def gesture(self):
        tools = [id for id in self.window.commands.ids() if id.startswith("tool.")]
        self.window.commands[tool := self.random.choice(tools)].trigger()
        canvas = self.studio.canvas
        start, end = (
            QPoint(*(int(side * self.random.uniform(0.25, 0.75)) for side in canvas.size().toTuple()))
            for _ in range(2)
        )
        cancelled, end = self.random.random() < 0.25, self.random.choice([start, end, end])
        button, keys = self.random.choice(
            [(LEFT, NO_KEYS)] * 4 + [(LEFT, CTRL), (Qt.MouseButton.RightButton, NO_KEYS)]
        )
        self.studio.drag(canvas, start, end, button if not cancelled else LEFT, keys, release=not cancelled)
        if cancelled:
            self.studio.escape_and_release(canvas, end)
        return tool

    def cell(self):
        self.window.docks.bring_forward("Data")
        tabs, table = self.window.data.tabs, self.window.data.table
        tabs.setCurrentIndex(self.random.randrange(tabs.count()))
        cell, text = [self.random.randrange(size) for size in table.shape], self.random.choice(TEXTS)
        self.studio.click_cell(*cell)
        table.setData(table.index(*cell), text)
        return table.sheet.title, cell, text

    def key(self):
        QTest.keyClick(self.studio.canvas, self.random.choice([Key.Key_PageUp, Key.Key_Left, Key.Key_Escape]))

    def undo(self):
        self.window.commands[self.random.choice(["undo", "undo", "redo"])].trigger()

    def switch(self):
        self.window.docks.bring_forward("Parameters")
        combo = self.window.parameters.head.findChild(QComboBox)
        self.studio.choose(
            "Construction",
            title := combo.itemText(self.random.randrange(combo.count())),
            self.window.parameters,
        )
        return title

    def open(self):
        name = self.random.choice(list(EXPECTED))
        self.window.files.open(self._copy_of(name))
        return name

    def _copy_of(self, name):
        """Save must never write to the reference cases."""
        (copy := self.folder / f"{name}.fifproj").write_bytes(path_of(name).read_bytes())
        return copy

    def play(self):
        self.window.commands["play"].trigger()

    def export(self):
        self.window.commands["export"].trigger()

    def cancel(self):
        for task in list(self.window.tasks.running):
            if task.on_quit != "wait":
                task.end()
