"""A new surface from a size and a template or a formula."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QLabel, QWidget

from fifstudio.analysis.formula import FUNCTIONS, FormulaError
from fifstudio.analysis.templates import MOST_KNOTS, TEMPLATES, formula_surface, template_surface
from fifstudio.formats import parse_number
from fifstudio.formats.colours import COLOUR_MAPS, colour_table
from fifstudio.gui.jobs.worker import Worker
from fifstudio.gui.widgets.basics import ComboBox, SpinBox, restyle, row, with_tooltip
from fifstudio.gui.widgets.form_dialog import FormDialog
from fifstudio.gui.widgets.images import image_of
from fifstudio.gui.widgets.line_edit import LineEdit
from fifstudio.models import InputError, Model

PREVIEW = 193
_ENDS = (("from", "starts"), ("to", "ends"))
FORMULA_TIP = (
    "The height at each knot, from x, y and r (the distance from the origin). Use + - * / ^, brackets, pi, e "
    f"and {', '.join(FUNCTIONS)}."
)


def _relief(model: Model) -> NDArray[np.uint8]:
    """The surface from above, lit from the upper left."""
    heights = model.sample(PREVIEW, steps=5)[::-1]
    shares = (heights - heights.min()) / np.ptp(heights) if np.ptp(heights) else np.full_like(heights, 0.4)
    down, right = np.gradient(shares * PREVIEW * 0.3)
    light = (0.5 * (down + right) + 0.7) / np.sqrt(1 + down**2 + right**2)
    colours = colour_table(COLOUR_MAPS[0])[(shares * 255).astype(int)]
    return (colours * (0.45 + 0.75 * light.clip(0))[..., None]).clip(0, 255).astype(np.uint8, order="C")


class NewSurfaceDialog(FormDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "New surface", "Create", 420)
        self.worker = Worker(self, "preview")
        shapes = {name: name.capitalize() for name in (*TEMPLATES, "formula")}
        self.shape = self.add(ComboBox("Shape", "A landscape to start from, or your own formula.", shapes))
        self.shape.show_value("hill")
        self.formula = self.add(LineEdit("Formula", FORMULA_TIP), "z =")
        self.formula.setText("cos(6r) exp(-2r^2) / 2")
        self.seed = self.add(
            SpinBox("Seed", "Each number gives another landscape of this shape.", 0, 99999, 1)
        )
        tip = "How many heights the table has this way. Few are easier to shape by hand."
        self.counts = [SpinBox(f"Knots along {axis}", tip, 3, MOST_KNOTS, 9) for axis in "xy"]
        self.add(row(self.counts[0], "×", self.counts[1]), "Knots")
        self.ends = [
            [LineEdit(f"{axis} {end}", f"Where the surface {verb} along {axis}.") for end, verb in _ENDS]
            for axis in "xy"
        ]
        for axis, (low, high) in zip("xy", self.ends, strict=True):
            low.setText("-1")
            high.setText("1")
            self.add(row(low, "to", high), f"{axis} from")
        self.preview = with_tooltip(QLabel(), "Preview", "The new surface from above.")
        self.preview.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.preview.setMinimumHeight(PREVIEW + 8)
        self.form.addRow(self.preview)
        self.shape.on_choice(lambda _: self._refresh())
        for count in (self.seed, *self.counts):
            count.valueChanged.connect(self._refresh)
        for entry in (self.formula, *self.ends[0], *self.ends[1]):
            entry.textChanged.connect(self._refresh)
        self.worker.result.connect(self._draw)
        self.worker.failed.connect(self._complain)
        self.finished.connect(self.worker.close)
        self._refresh()

    def _recipe(self) -> Callable[[], Model]:
        """A function that builds the model, on any thread."""
        shape, text, seed = self.shape.value, self.formula.text(), self.seed.value()
        size, ends = (
            [count.value() for count in self.counts],
            [[e.text() for e in pair] for pair in self.ends],
        )

        def build() -> Model:
            try:
                box = tuple((parse_number(low), parse_number(high)) for low, high in ends)
            except InputError as error:
                raise InputError(f"extent: {error}") from None
            return (
                formula_surface(text, size, box)
                if shape == "formula"
                else template_surface(shape, size, box, seed)
            )

        return build

    def _refresh(self) -> None:
        self.form.setRowVisible(self.formula, self.shape.value == "formula")
        self.form.setRowVisible(self.seed, self.shape.value != "formula")
        restyle(self.formula, "invalid", False)
        build = self._recipe()
        self.worker.submit(lambda: [(model, _relief(model)) for model in [build()]])

    def _draw(self, drawn: tuple[Model, NDArray[np.uint8]]) -> None:
        model, pixels = drawn
        sides = np.ptp(model.box, axis=1)
        width, height = np.maximum(sides / sides.max() * PREVIEW, 24).astype(int).tolist()
        image = image_of(pixels)
        self.preview.setPixmap(QPixmap.fromImage(image.scaled(width, height)))
        self.preview.setEnabled(True)
        self.complain("")

    def _complain(self, reason: str) -> None:
        """While the user types, the fault is only named: selecting it would let the next key erase it."""
        self.preview.setEnabled(False)
        self.complain(reason)

    def outcome(self) -> Model:
        try:
            return self._recipe()()
        except FormulaError as error:
            restyle(self.formula, "invalid", True)
            self.formula.setFocus()
            self.formula.setSelection(error.start, error.end - error.start)
            raise
