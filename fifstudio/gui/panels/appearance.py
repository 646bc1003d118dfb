"""The view dock: how the model is drawn. None of it changes the model."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtWidgets import QCheckBox

from fifstudio.formats import COLOUR_MAPS, parse_number
from fifstudio.formats.curves import component_names
from fifstudio.gui.sheets.tints import number_text
from fifstudio.gui.state.binding import Binding
from fifstudio.gui.state.document import Document
from fifstudio.gui.widgets.basics import ComboBox, Slider, label, row, with_tooltip
from fifstudio.gui.widgets.line_edit import LineEdit
from fifstudio.gui.widgets.panel import Panel
from fifstudio.scene.frames import extent
from fifstudio.scene.framing import MODES

SWITCHES = {
    "sunlit": ("Sunlight and shadows", "Light it by sun and sky. This also shows four times finer detail."),
    "knots": ("Knots", "Mark the data points that the model passes through."),
    "lines": ("Grid lines", "Draw the curves h along the edges of the regions."),
    "domains": ("Domain outlines", "Outline the domains: the parts that regions are copied from."),
    "axes": ("Axes and colour bar", "Show the scales, in true values."),
    "wireframe": ("Wireframe", "Draw a coarse mesh of lines in place of the lit surface."),
    "compare": (
        "Beside the classical interpolant",
        "Compare with the same data and no fractal detail (s = 0).",
    ),
    "earlier": ("Earlier steps", "Draw the earlier iterates faintly behind a curve."),
}
# The numbers of axes for which a switch means something, where that is not all.
_ONLY_FOR = {
    "sunlit": (2,),
    "lines": (2, 3),
    "domains": (2,),
    "axes": (2, 3),
    "wireframe": (2, 3),
    "earlier": (1,),
}
# Slider positions for a tenfold change.
DECADE = 50


def switch_applies(name: str, model: Any) -> bool:
    return min(model.n, 3) in _ONLY_FOR.get(name, (1, 2, 3))


class AppearancePanel(Panel):
    def __init__(self, document: Document) -> None:
        super().__init__(Binding(document), margin=8)
        self.document = document
        modes = self.add(
            ComboBox("Show as", "The function itself, or another view of what makes it."), "Show as"
        )
        modes.on_choice(lambda mode: document.set_view(mode=mode))
        titles = {name: mode.title for name, mode in MODES.items()}
        self.watch(
            lambda model: modes.offer(titles, {name: mode.obstacle(model) for name, mode in MODES.items()})
        )
        self.watch(lambda model: modes.show_value(document.view.mode))
        self.setting(
            "colour_map", "Colours", "The colour map.", lambda _: {name: name for name in COLOUR_MAPS}
        )
        tip = "Colour by height, or by how much the step on display moved each point."
        self.only_when(
            self.setting("colour_by", "Colour by", tip, self._colourings), lambda model: model.n == 2
        )
        self._add_exaggeration()
        self._add_sea()
        self._add_held_scale()
        self.heading("Show")
        for name, (title, tip) in SWITCHES.items():
            self._add_switch(name, title, tip)
        self.heading("Units")
        self._add_unit("xy", "x and y")
        self._add_unit("z", "Height")
        document.edited.connect(self.refresh)
        document.view_changed.connect(self.refresh)
        self.refresh()

    def _colourings(self, model: Any) -> dict[str, str]:
        names = component_names(model) if model.value_shape else []
        others = {f"component {k}": name.capitalize() for k, name in enumerate(names)}
        return {"height": "Height", "change": "Last step's change", **others}

    def setting(self, name: str, title: str, tip: str, options: Callable[[Any], dict[Any, str]]) -> ComboBox:
        combo = self.add(ComboBox(title, tip), title)
        self.watch(
            lambda model: (combo.offer(options(model)), combo.show_value(getattr(self.document.view, name)))
        )
        return combo.on_choice(lambda value: self.document.set_view(**{name: value}))

    def _add_exaggeration(self) -> None:
        tip = "Vertical exaggeration. It stretches the picture only; axes and exports keep true values."
        slider, shown = Slider("Relief", tip, -DECADE * 3 // 2, DECADE * 3 // 4), label(wrap=False)
        shown.setFixedWidth(46)
        slider.valueChanged.connect(lambda at: self.document.set_view(exaggeration=10 ** (at / DECADE)))

        def refresh(model: Any) -> None:
            slider.show_value(DECADE * math.log10(self.document.view.exaggeration))
            shown.setText(f"×{self.document.view.exaggeration:.2g}")

        self.only_when(self.add(row(slider, shown), "Relief"), lambda model: model.n > 1)
        self.watch(refresh)

    def _scale(self) -> tuple[float, float]:
        return self.document.view.heights or extent(np.array(self.document.model.value_range))

    def _add_sea(self) -> None:
        document, tip = (
            self.document,
            "Water up to this height, in the picture. The model and its exports keep the sea floor.",
        )
        box = with_tooltip(QCheckBox("Sea at"), "Sea", tip)
        level = LineEdit("Sea level", tip, lambda text: document.set_view(sea=parse_number(text)))

        def flood(on: bool) -> None:
            low, high = self._scale()
            document.set_view(
                sea=float(f"{0 if low < 0 < high else low + (high - low) / 8:.4g}") if on else None
            )

        def refresh(model: Any) -> None:
            box.setChecked((sea := document.view.sea) is not None)
            level.show_text("" if sea is None else number_text(sea))

        box.clicked.connect(flood)
        self.only_when(self.add(row(box, level)), lambda model: model.n == 2)
        self.add(level.complaint)
        self.watch(refresh)

    def _add_held_scale(self) -> None:
        tip = "Keep the picture scaled for these heights, so that it does not jump as you shape the model."
        box = self.add(with_tooltip(QCheckBox("Hold the scale of heights"), "Hold the scale", tip))
        box.clicked.connect(lambda on: self.document.set_view(heights=self._scale() if on else None))
        self.watch(lambda model: box.setChecked(self.document.view.heights is not None))
        self.only_when(box, lambda model: model.n < 3)

    def _add_switch(self, name: str, title: str, tip: str) -> None:
        box = self.add(with_tooltip(QCheckBox(title), title, tip))
        box.clicked.connect(lambda on: self.document.set_view(**{name: on}))
        self.watch(lambda model: box.setChecked(getattr(self.document.view, name)))
        self.only_when(box, lambda model: switch_applies(name, model))

    def _add_unit(self, name: str, title: str) -> None:
        def use(text: str) -> None:
            change: dict[str, Any] = {name: text.strip()}
            units = replace(self.document.state.project.units, **change)
            self.document.edit_project("Change unit", units=units)

        entry = self.add(
            LineEdit(f"Unit of {title}", "A label, such as m or µm. It changes no number.", use), title
        )
        self.watch(lambda model: entry.show_text(getattr(self.document.state.project.units, name)))
