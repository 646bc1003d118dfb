"""Choose a format and its options."""

import re
from typing import Any

from PySide6.QtWidgets import QCheckBox, QComboBox, QCompleter, QWidget

from ...formats import EXPORTS, PICTURE_SIDES, Exporter, ExportOptions
from ...models import InputError, Model
from ...models.checks import shape_text
from ...models.lattice import Lattice
from ...models.section import section
from ..document import Document
from ..widgets.basics import Combo, Count, described, label, row, say
from .dialog import FormDialog

SIZES = {1: (1025, 4097, 16385, 65537), 2: (129, 257, 513, 1025, 2049, 4097), 3: (33, 65, 129, 257)}


class ExportDialog(FormDialog):
    def __init__(self, parent: QWidget, document: Document, key: str | None) -> None:
        super().__init__(parent, "Export", "Export…")
        self.model, self.view = document.model, document.view
        self.level = self.view.level_in(document.levels)
        self.drawn = section(self.model, self.view.component, self.view.fixed(self.model))
        formats = {
            entry: f"{entry.name} ({entry.suffixes[0]})" for entry in EXPORTS if entry.applies(self.model)
        }
        self.format = self.add(Combo("Format", "The kind of file to write.", formats))
        self.format.show_value(next((entry for entry in formats if entry.key == key), next(iter(formats))))
        tip = "Samples along each axis: one number, or one an axis, x first. Any size may be typed."
        self.samples = self.add(described(QComboBox(), "Resolution", tip))
        self.samples.setEditable(True)
        self.samples.setCompleter(QCompleter(self))  # An empty one: 20 must not become 2049.
        self._offered_for: Model | None = None
        iterates: dict[int | None, str] = {None: "The limit"}
        step = (
            self.view.last_step if self.view.steps is None and self.model.limit_obstacle else self.view.steps
        )
        if step is not None:
            iterates = {step: f"Step {step}, as on display", **iterates}
        self.iterate = self.add(Combo("Iterate", "The finished model, or the step on display.", iterates))
        self.iterate.offer(iterates, {None: self.model.limit_obstacle and "this iteration has none"})
        parts = (
            {self.view.window: "The zoomed window", None: "The whole model"}
            if self.view.window
            else {None: "The whole model"}
        )
        self.part = self.add(
            Combo("Part", "All of the model, or only the window that is zoomed in on.", parts)
        )
        self.sides = [
            Count(name, f"The picture's {name.lower()} in pixels.", *PICTURE_SIDES, side)
            for name, side in zip(("Width", "Height"), ExportOptions().pixels, strict=True)
        ]
        self.transparent = described(
            QCheckBox("Transparent background"), "Transparent", "Leave the background clear."
        )
        # The rows, by the option that each sets.
        self.rows: dict[str, Any] = {
            "size": self.samples,
            "steps": self.iterate,
            "box": self.part,
            "pixels": self.add(row(self.sides[0], "×", self.sides[1]), "Pixels"),
            "transparent": self.add(self.transparent, ""),
        }
        self.remark = self.add(label(role="hint"), "")
        self.format.currentIndexChanged.connect(self._show_rows)
        self._show_rows()

    @property
    def sampled(self) -> Model:
        """What the chosen format samples: the whole model, or the section of it that is on display."""
        return self.drawn if "component" in self.format.value.options else self.model

    def _show_rows(self) -> None:
        if self._offered_for is None or self._offered_for.n != self.sampled.n:
            model = self._offered_for = self.sampled
            sizes = [model.natural_size(about) for about in SIZES.get(model.n, (9, 17, 33))]
            self.samples.clear()
            self.samples.addItems(list(dict.fromkeys(map(shape_text, sizes))))
            self.samples.setCurrentText(
                shape_text(Lattice.checked(ExportOptions().size_for(model), None, model.box).size)
            )
        isosurface = (
            self.model.n > 2
            and "level" in self.format.value.options
            and "pixels" not in self.format.value.options
        )
        say(
            self.remark,
            f"The isosurface at {self.level:.6g}, as on display." * isosurface
            + "The function itself, not the points or the basis on display."
            * (self.view.mode != "graph" and "pixels" not in self.format.value.options),
        )
        for option, widget in self.rows.items():
            self.form.setRowVisible(widget, option in self.format.value.options)
        self.adjustSize()

    def outcome(self) -> tuple[Exporter, ExportOptions]:
        text = self.samples.currentText()
        if not re.fullmatch(r"\s*\d{1,9}(\s*[x×*, ]\s*\d{1,9})*\s*", text):
            raise InputError(f"“{text:.30}” is not a resolution; type one such as 513, or 513 × 257")
        counts = [int(count) for count in re.findall(r"\d+", text)]
        lattice = Lattice.checked(counts[0] if len(counts) == 1 else counts, None, self.sampled.box)
        return self.format.value, ExportOptions(
            size=lattice.size,
            box=self.part.value or self.sampled.box,
            steps=self.iterate.value,
            start=self.view.start,
            component=self.view.component,
            fixed=self.view.fixed(self.model),
            level=self.level if self.model.n > 2 else None,
            pixels=(self.sides[0].value(), self.sides[1].value()),
            transparent=self.transparent.isChecked(),
        )
