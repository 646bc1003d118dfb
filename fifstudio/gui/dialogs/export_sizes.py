"""The export dialog's resolution, which keeps oblong land oblong and knows the engines' sizes."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from PySide6.QtWidgets import QComboBox, QCompleter

from fifstudio.appearance.proportions import LONGEST_ASPECT
from fifstudio.core import Array, Box, InputError
from fifstudio.core.checks import shape_text
from fifstudio.core.units import has_true_scale, true_spans
from fifstudio.gui.widgets.basics import with_tooltip
from fifstudio.io.writers.engines.conventions import ENGINES
from fifstudio.models import Model, OnGrid
from fifstudio.models.lattice import Lattice
from fifstudio.project import Project
from fifstudio.project.request import Request, default_size, is_measured

SIZES = {1: (1025, 4097, 16385, 65537), 2: (129, 257, 513, 1025, 2049, 4097), 3: (33, 65, 129, 257)}
PRESETS = {
    (name, side): f"{ENGINES[name].title}: {side}{caveat}"
    for name, caveat in (("unity", ", always square"), ("unreal", ""))
    for side in ENGINES[name].sides
}


class Resolution(QComboBox):
    def __init__(self, project: Project) -> None:
        super().__init__()
        tip = "The samples along the longer side, or along each axis with x first. Any size may be typed."
        with_tooltip(self, "Resolution", tip).setEditable(True)
        self.setCompleter(QCompleter(self))  # An empty one: 20 must not become 2049.
        self._project, self._model, self._box = project, project.model, project.model.box
        self._suited: tuple[int, Box, str | None] | None = None
        # The text that the user has not chosen.
        self.usual = ""

    @property
    def _spans(self) -> Array:
        return true_spans(self._box, self._project.units)

    def _shaped(self, size: Sequence[int]) -> Sequence[int]:
        """Thin the shorter side of oblong land until its cells are square."""
        if self._model.n != 2:
            return size
        shares = self._spans / self._spans.max()
        unrelated = shares.min() < 1 / LONGEST_ASPECT and not has_true_scale(self._project.units)
        if unrelated or shares.min() > 0.999:
            return size
        return [max(round((size[int(shares.argmax())] - 1) * share), 1) + 1 for share in shares.tolist()]

    def _default(self) -> Sequence[int]:
        model, ordered = self._model, self._project.view.get("export_size")
        with suppress(InputError):
            if ordered is not None:
                return Request(model, ordered).lattice.size
        # Measured data keeps its own cells.
        measured = is_measured(model) and self._box == model.box
        return default_size(model) if measured else self._shaped(default_size(model))

    def suit(self, model: Model, window: Box | None, engine: str | None) -> None:
        """Offer sizes for this part of the model, and for an engine if one is named. A chosen size is kept."""
        box = window if window and len(window) == model.n else model.box
        before, self._suited = self._suited, (model.n, box, engine)
        if before == self._suited:
            return
        self._model, self._box, text = model, box, self.currentText()
        chosen = before is not None and before[0] == model.n and text != self.usual
        usual = self._default()
        sizes = [self._shaped(model.natural_size(about)) for about in SIZES.get(model.n, (9, 17, 33))]
        if isinstance(model, OnGrid) and box == model.box and is_measured(model):
            # Measured data can be written at its own samples.
            sizes = sorted([*sizes, [*map(len, model.axes)]], key=max)
        if engine:
            fit = ENGINES[engine].size
            usual, sizes = (
                fit(usual, self._spans),
                [fit([side], self._spans) for side in ENGINES[engine].sides],
            )
            with suppress(InputError):
                text = shape_text(fit(self.counts(), self._spans))
        self.usual = shape_text(usual)
        self.clear()
        self.addItems(list(dict.fromkeys(map(shape_text, sizes))))
        self.setCurrentText(text if chosen else self.usual)

    def take_preset(self, preset: tuple[str, int]) -> None:
        self.setCurrentText(shape_text(ENGINES[preset[0]].size([preset[1]], self._spans)))

    def counts(self) -> tuple[int, ...]:
        text = self.currentText()
        if not re.fullmatch(r"\s*\d{1,9}(\s*[x×*, ]\s*\d{1,9})*\s*", text):
            raise InputError(f"“{text:.30}” is not a resolution; type one such as 513, or 513 × 257")
        counts: Sequence[int] = [int(count) for count in re.findall(r"\d+", text)]
        if len(counts) == 1:
            counts = (self._shaped if counts[0] > 1 else list)(np.repeat(counts, self._model.n).tolist())
        return Lattice.checked(counts, None, self._model.box).size
