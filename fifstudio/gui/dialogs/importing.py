"""Preview how a data file is read, and change it."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from fifstudio.formats import Importer, ImportOptions, Project, load, parse_number
from fifstudio.gui.jobs.worker import Worker
from fifstudio.gui.sheets.tints import number_text
from fifstudio.gui.widgets.basics import ComboBox, SpinBox, label, row, with_tooltip
from fifstudio.gui.widgets.form_dialog import FormDialog
from fifstudio.gui.widgets.images import pixmap_of
from fifstudio.gui.widgets.line_edit import LineEdit
from fifstudio.models import InputError
from fifstudio.models.checks import shape_text
from fifstudio.scene.previews import from_above
from fifstudio.scene.view import View

CORNER, PICTURE = 6, 170
_CHOICES: dict[str, tuple[str, dict[str, str]]] = {
    "layout": (
        "Layout",
        {
            "matrix": "Heights only",
            "coordinates": "Coordinates in the first row and column",
            "xyz": "x y z rows",
            "series": "A series: one or two columns",
        },
    ),
    "separator": ("Separator", {",": "Comma", ";": "Semicolon", "\t": "Tab", " ": "Spaces", "|": "Bar"}),
    "decimal": ("Decimal mark", {".": "Point: 0.5", ",": "Comma: 0,5"}),
    "encoding": (
        "Encoding",
        {name: name for name in ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "shift_jis")},
    ),
    "byte_order": ("Byte order", {"little": "Little-endian (Windows)", "big": "Big-endian (Mac)"}),
}


def _preview(path: Path, options: ImportOptions) -> Iterator[tuple[Project, str, Any]]:
    project = load(path, options)
    values, (low, high) = project.model.values, project.model.value_range
    missing = np.count_nonzero(np.isnan(values))
    summary = f"{shape_text(values.shape)} values from {low:.7g} to {high:.7g} {project.units.z}".strip()
    plane = values.reshape(-1, *values.shape[-2:])[0] if values.ndim > 1 else values
    thinned = plane[(slice(None, None, max(max(plane.shape) // 400, 1)),) * plane.ndim]
    thinned = plane if min(thinned.shape) < 2 else thinned
    yield project, f"{summary}; {missing:,} missing.", from_above(thinned, View(exaggeration=0.4))


class ImportDialog(FormDialog):
    def __init__(self, parent: QWidget, path: Path, importer: Importer) -> None:
        super().__init__(parent, f"Import {path.name}", "Import", 640)
        self.path, self.worker = path, Worker(self, "import")
        self.project: Project | None = None
        tip = "Automatic reads it from the file."
        self.combos = {
            name: ComboBox(title, tip, {None: "Automatic", **options})
            for name, (title, options) in _CHOICES.items()
        }
        self.skip = SpinBox("Skip lines", "Lines to pass over at the top.", 0, 10**6, 0)
        self.row_length = SpinBox("Width", "Samples in a row.", 0, 10**6, 0)
        self.row_length.setSpecialValueText("Automatic")
        self.part = LineEdit(
            "Sheet, array or band", "A sheet or an array by name, or a band by its number from 1."
        )
        self.no_data = LineEdit(
            "No-data value", "The number that stands for a missing height, such as -9999."
        )
        self.flip = with_tooltip(
            QCheckBox("Turn the rows upside down"), "Flip", "For a file that comes out mirrored."
        )
        others = {
            "skip": self.skip,
            "width": self.row_length,
            "part": self.part,
            "no_data": self.no_data,
            "flip": self.flip,
        }
        for name, widget in {**self.combos, **others}.items():
            self.form.setRowVisible(self.add(widget), name in importer.options)
        self.corner = with_tooltip(
            QTableWidget(CORNER, CORNER), "Preview", "The first cells, under their coordinates."
        )
        self.corner.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.corner.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.corner.setFixedHeight(PICTURE)
        self.corner.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.corner.verticalHeader().setDefaultSectionSize(20)
        self.picture, self.summary = (
            with_tooltip(label(wrap=False), "Picture", "From above, y upward."),
            label(),
        )
        self.picture.setFixedSize(PICTURE, PICTURE)
        self.form.addRow(row(self.corner, self.picture))
        self.form.addRow(self.summary)
        changes = [combo.activated for combo in self.combos.values()] + [self.flip.clicked]
        changes += [
            self.skip.valueChanged,
            self.row_length.valueChanged,
            self.part.textChanged,
            self.no_data.textChanged,
        ]
        for signal in changes:
            signal.connect(self._read)
        self.worker.result.connect(self._show)
        self.worker.failed.connect(self._complain)
        self.finished.connect(self.worker.close)
        self._read()

    def _read(self) -> None:
        self.project, path = None, self.path
        self.worker.cancel()
        self.ok.setEnabled(False)
        self.summary.setText("Reading…")
        try:
            no_data = parse_number(self.no_data.text()) if self.no_data.text().strip() else None
        except InputError as error:
            self._complain(str(error))
            return
        chosen = {name: combo.value for name, combo in self.combos.items()}
        chosen |= {
            "skip": self.skip.value(),
            "width": self.row_length.value() or None,
            "part": self.part.text().strip() or None,
        }
        options = ImportOptions(**chosen, no_data=no_data, flip=self.flip.isChecked())
        self.worker.submit(lambda: _preview(path, options))

    def _complain(self, message: str) -> None:
        for widget in (self.corner, self.picture, self.summary):
            widget.clear()
        self.complain(message.removeprefix(f"{self.path}: "))

    def _show(self, result: tuple[Project, str, Any]) -> None:
        self.project, summary, pixels = result
        model: Any = self.project.model
        self.complain("")
        self.summary.setText("\n".join([summary, *self.project.notes]))
        cells = model.values.reshape(-1, *np.atleast_2d(model.values).shape[-2:])[0, :CORNER, :CORNER]
        self.corner.setRowCount(len(cells))
        self.corner.setColumnCount(cells.shape[1])
        names = [[number_text(x, 8) for x in axis[:CORNER]] for axis in model.axes] + [["height"]]
        self.corner.setHorizontalHeaderLabels(names[0])
        self.corner.setVerticalHeaderLabels(names[1])
        for (i, j), value in np.ndenumerate(cells):
            self.corner.setItem(i, j, QTableWidgetItem(number_text(value, 8)))
        self.picture.setPixmap(pixmap_of(pixels, PICTURE))
        self.ok.setEnabled(True)

    def outcome(self) -> Project | None:
        return self.project
