"""The dialog that chooses a format and its options."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtWidgets import QCheckBox, QWidget

from fifstudio.core import InputError, extent
from fifstudio.core.numerals import parse_number
from fifstudio.core.units import LENGTHS, unit_label
from fifstudio.gui.dialogs.export_heights import HeightRange
from fifstudio.gui.dialogs.export_recall import Recall
from fifstudio.gui.dialogs.export_sizes import PRESETS, Resolution
from fifstudio.gui.dialogs.quality import Quality
from fifstudio.gui.dialogs.solid_rows import SolidRows
from fifstudio.gui.sheets.tints import number_text
from fifstudio.gui.state.document import Document
from fifstudio.gui.widgets.basics import (
    ComboBox,
    SpinBox,
    check_box,
    label,
    row,
    set_text_or_hide,
)
from fifstudio.gui.widgets.form_dialog import FormDialog
from fifstudio.gui.widgets.line_edit import LineEdit, numbers_in
from fifstudio.io.export_options import (
    FILM_PIXELS,
    OPTIONS,
    PICTURE_SIDES,
    ExportOptions,
    Option,
    checked_options,
)
from fifstudio.io.exporters import EXPORT_GROUPS, HEIGHTMAPS, Exporter
from fifstudio.io.writers.engines.conventions import ENGINES
from fifstudio.io.writers.films import film_of, why_no_film
from fifstudio.io.writers.height_range import check_range
from fifstudio.io.writers.raster import tile_paths
from fifstudio.io.writers.solid import Solid
from fifstudio.io.writers.solid_size import SPLITTING
from fifstudio.io.writers.surface import why_no_unit
from fifstudio.models import Model
from fifstudio.models.parts import PARTS, why_no_part
from fifstudio.scene.framing import shown_step
from fifstudio.scene.ground import contour_interval

FILM_TITLES = {
    "convergence": "Convergence: from step to step",
    "turntable": "Turntable: once round the model",
    "zoom": "Zoom: a flight into fresh detail",
}


class ExportDialog(FormDialog):
    """Shows a row for each option that has an effect on the chosen format."""

    def __init__(self, parent: QWidget, document: Document, key: str | None) -> None:
        super().__init__(parent, "Export", "Export…", 600)
        self.project, self.model, self.view = document.project, document.model, document.view
        self.level = self.view.level_in(document.levels)
        # The rows that each option needs, and the function that reads its value from them.
        self.rows: dict[str, tuple[Sequence[QWidget], Callable[[], object]]] = {}
        self._add_format(key)
        self._add_engine()
        self._add_film()
        self._add_sampling()
        self._add_mesh()
        self._add_solid()
        self._add_sea()
        interval = self.view.contours or contour_interval(*extent(np.array(self._sampled().value_range)))
        for name, option in OPTIONS.items():
            if option.label:
                self._add_declared(
                    name, option, interval if name == "interval" else getattr(ExportOptions, name)
                )
        self.heights = self.add(HeightRange(self.project.units.z, self._sampled), "Height range")
        self.remark = self.add(label(role="hint"), "")
        self._show_rows()
        self.recall = Recall(self, self.format, document.exported, self._show_rows)
        changes = self.quality.slider.valueChanged, self.samples.editTextChanged, self.part.activated
        for signal in (
            *changes,
            self.iterate.activated,
            *(box.clicked for box in self.findChildren(QCheckBox)),
        ):
            signal.connect(self._estimate)
        self.finished.connect(self.quality.worker.close)

    def _add_declared(self, name: str, option: Option, usual: float | None) -> None:
        """Make the row of an option from its declaration alone."""
        if option.form == "switch":
            box = self.add(check_box(option.label, option.about, name.capitalize().replace("_", " ")), "")
            self.rows[name] = [box], box.isChecked
            return
        entry = self.add(LineEdit(option.label, option.about))
        entry.setText("" if usual is None else number_text(usual))
        entry.setPlaceholderText("automatic" + ", or two numbers as in 30 to 45" * (option.form == "pair"))
        parse = numbers_in if option.form in ("pair", "numbers") else parse_number
        self.rows[name] = [entry], lambda: parse(entry.text()) if entry.text().strip() else None

    def _add_format(self, key: str | None) -> None:
        groups = {
            heading: {each: f"{each.name} ({each.suffixes[0]})" for each in group if each.applies(self.model)}
            for heading, group in EXPORT_GROUPS.items()
        }
        self.format: ComboBox[Exporter] = self.add(ComboBox("Format", "The kind of file to write."))
        self.format.offer_in_groups(groups)
        formats = [each for group in groups.values() for each in group]
        self.format.show_value(next((each for each in formats if each.key == key), formats[0]))

    def _add_engine(self) -> None:
        titles = {name: engine.title for name, engine in ENGINES.items()}
        self.engine = self.add(ComboBox("Engine", OPTIONS["engine"].about, titles))
        self.engine.on_choice(lambda _: self._show_rows())
        self.rows["engine"] = [self.engine], lambda: self.engine.value

    def _add_film(self) -> None:
        self.film = self.add(ComboBox("Film", OPTIONS["film"].about))
        self.film.offer(FILM_TITLES, {name: why_no_film(self.model, name) for name in FILM_TITLES})
        self.film.on_choice(lambda _: self._show_rows())
        self.rows["film"] = [self.film], lambda: self.film.value
        self._filming = False

    def _add_sampling(self) -> None:
        self.samples = self.add(Resolution(self.project))
        self.preset = self.add(
            ComboBox("Engine size", "Sizes that game engines take without resampling.", PRESETS)
        )
        self.preset.on_choice(self.samples.take_preset)
        self.preset.setPlaceholderText("Choose a preset…")
        self.preset.setCurrentIndex(-1)
        iterates: dict[int | None, str] = {None: "All steps: the finished model"}
        if (step := shown_step(self.view, self.model)) is not None:
            iterates = {step: f"Step {step}, as on display", **iterates}
        self.iterate = self.add(
            ComboBox("Iterate", "The finished model, or the step on display.", iterates), "Step"
        )
        self.iterate.offer(iterates, {None: self.model.why_no_limit and "this iteration has none"})
        shown = {name: title for name, title in PARTS.items() if not why_no_part(self.model, name)}
        function = self.add(ComboBox("Function", "The model itself, or a part of its equation.", shown))
        function.show_value(self.view.show)
        function.activated.connect(self._estimate)
        parts = {self.view.window: "The zoomed window", None: "The whole model"}
        self.part = self.add(
            ComboBox("Part", "All of the model, or only the window that is zoomed in on.", parts)
        )
        self.part.on_choice(lambda _: self._show_rows())
        self.sides = [
            SpinBox(name, f"The picture's {name.lower()} in pixels.", *PICTURE_SIDES, side)
            for name, side in zip(("Width", "Height"), ExportOptions.pixels, strict=True)
        ]
        pixels = self.add(row(self.sides[0], "×", self.sides[1]), "Pixels")
        self.rows |= {
            "size": ([self.samples], self.samples.counts),
            "steps": ([self.iterate], lambda: self.iterate.value),
            "show": ([function], lambda: function.value),
            "box": ([self.part], lambda: self.part.value or self._sampled().box),
            "pixels": ([pixels], lambda: (self.sides[0].value(), self.sides[1].value())),
        }

    def _add_mesh(self) -> None:
        self.quality = self.add(Quality(self.project, float(np.ptp(self.model.value_range))), "Quality")
        tip = "All three axes are written in it, and degrees become distances on the ground."
        lengths = {} if why_no_unit(self.project) else {unit: unit for unit in LENGTHS}
        self.rows["max_error"] = [self.quality], lambda: self.quality.error
        if lengths:
            unit = self.add(ComboBox("Unit", tip, {None: "As in the data", **lengths}))
            own = unit_label(self.project.units.xy or self.project.units.z)
            unit.show_value(own if own in lengths else "m")
            self.rows["unit"] = [unit], lambda: unit.value

    def _add_solid(self) -> None:
        text = "Close it with walls and a base, for printing"
        self.solid = self.add(check_box(text, OPTIONS["solid"].about, "Solid"), "")
        self.solid.clicked.connect(self._show_rows)
        self.solid_rows = SolidRows(self, self.project, self._sampling)
        self.solid_rows.changed.connect(self._estimate)
        self.rows["solid"] = [], lambda: self.solid_rows.solid() if self.is_solid else None

    def _sampling(self) -> ExportOptions:
        """Give the options that say which samples a solid is made of."""
        chosen: dict[str, Any] = {
            name: self.rows[name][1]() for name in ("size", "steps", "show", "box", "sea")
        }
        return replace(self._as_on_display(), **chosen)

    def _add_sea(self) -> None:
        flatten = check_box("Flatten at the sea level", "Lower heights are raised to it.", "Flatten")
        level = LineEdit("Sea level", "The height of the water.")
        level.setText(number_text(self.view.sea or 0))
        level.textEdited.connect(lambda: flatten.setChecked(True))
        level.textEdited.connect(self._estimate)
        shown = self.add(row(flatten, level), "")
        self.rows["sea"] = [shown], lambda: parse_number(level.text()) if flatten.isChecked() else None

    @property
    def is_solid(self) -> bool:
        closable = self.model.n == 2 and "solid" in self.format.value.options
        return closable and (self.solid.isChecked() or self.format.value.key == "3mf")

    def _as_on_display(self) -> ExportOptions:
        """Give the options that the view settles."""
        view, level = self.view, self.level if self.model.n > 2 else None
        shown = ExportOptions(
            start=view.start, component=view.component, fixed=view.fixed(self.model), level=level
        )
        return replace(shown, film=self.film.value)

    def _sampled(self) -> Model:
        return self.format.value.request(self.model, self._as_on_display()).source

    def _offered(self) -> set[str]:
        """Name the options to show. A picture and a project have the view's own sea."""
        exporter = self.format.value
        used = exporter.uses(
            self.project, replace(self._as_on_display(), solid=Solid() if self.is_solid else None)
        )
        if "film" in used:
            # The convergence runs through all steps, and a zoom starts from the whole model.
            used -= {"convergence": {"steps"}, "zoom": {"box"}}.get(self.film.value, set())
        return used - {"sea"} if "sun" in exporter.options else used

    def _show_rows(self) -> None:
        offered, model = self._offered(), self._sampled()
        if self._filming != ("film" in offered):
            self._filming = not self._filming
            for box, side in zip(
                self.sides, FILM_PIXELS if self._filming else ExportOptions.pixels, strict=True
            ):
                box.setValue(side)
        self.samples.suit(model, self.part.value, self.engine.value if "engine" in offered else None)
        remarks = (
            self.format.value.about,
            f"The isosurface at {self.level:.6g}, as on display." * ("level" in offered),
            "The function itself, not the points or the basis on display." * (self.view.mode != "graph"),
        )
        set_text_or_hide(self.remark, "" if "pixels" in offered else " ".join(filter(None, remarks)))
        for name, (widgets, _) in self.rows.items():
            for widget in widgets:
                self.form.setRowVisible(widget, name in offered)
        self.form.setRowVisible(self.solid, "solid" in offered and self.format.value.key != "3mf")
        self.solid_rows.show(self.is_solid, self.format.value.key in SPLITTING)
        self.form.setRowVisible(self.preset, "tiles" in offered)
        is_heightmap = self.format.value.key in HEIGHTMAPS
        self.form.setRowVisible(self.heights, is_heightmap)
        self.form.setRowVisible(self.rows["between"][0][0], "between" in offered and not is_heightmap)
        self._estimate()
        # The rows that were hidden give up their room only once the layout has run.
        self.form.activate()
        self.adjustSize()

    def _estimate(self) -> None:
        self.solid_rows.refresh()
        try:
            self.quality.estimate(self.outcome())
        except InputError:
            self.quality.estimate(None)

    def outcome(self) -> tuple[Exporter, ExportOptions]:
        offered = self._offered()
        chosen: dict[str, Any] = {name: read() for name, (_, read) in self.rows.items() if name in offered}
        if self.format.value.key in HEIGHTMAPS:
            chosen["between"] = self.heights.ends()
        options = checked_options(replace(self._as_on_display(), **chosen))
        check_range(options.between if self.format.value.key in HEIGHTMAPS else None)
        tile_paths(Path("tile"), options.tiles)
        if "film" in offered:
            # Refused here, the mistake can still be mended.
            film_of(self.project, options, self.format.value.key)
        return self.format.value, options
