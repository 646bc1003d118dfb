"""Lists the land's features, and shows the numbers of the one that is selected."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from fifstudio.api.features import area_style, runs_uphill, why_no_features
from fifstudio.api.styles import STYLES
from fifstudio.core import InputError
from fifstudio.core.lengths import parse_length, rounded
from fifstudio.core.numerals import parse_number
from fifstudio.core.units import ground_unit
from fifstudio.gui.jobs.worker import Worker
from fifstudio.gui.state import features as edits
from fifstudio.gui.state.document import Document
from fifstudio.gui.widgets.basics import (
    ComboBox,
    arrange,
    button,
    check_box,
    form,
    label,
    row,
    set_text_or_hide,
    with_tooltip,
)
from fifstudio.gui.widgets.line_edit import LineEdit
from fifstudio.gui.widgets.theme import icon
from fifstudio.models import Featured
from fifstudio.models.features import KINDS, Feature, features_of

# Each number's title and tip.
NUMBERS = {
    "width": ("Width", "Of the water, or of the roadway."),
    "grade": ("Steepest grade", "The road never climbs or falls more steeply than this."),
    "level": ("Level", "The height of the pad, or of the lake's surface."),
    "depth": ("Depth", "From the water's surface to the deepest part of its bed."),
    "amount": ("Amount", "Multiplies the height of the style's detail."),
    "shoulder": ("Shoulder", "How far from its edge it blends into the land. Nothing changes beyond."),
}
EMPTY = "Choose one of the tools above. Then click a few places on the land, and double-click to finish."
UNCHOSEN = "Click a feature, in the list or on the land, to change it. The tools above draw another."
DRAWING = "Click a few places on the land, and double-click to finish. Backspace takes a click back, and Esc gives up."
CHOSEN = "Drag a handle to move it, or the line to add one. Delete removes the last one that you touched."
UPHILL = "This river runs uphill, so it has to cut deep."
TURN = "Turn the river round"
MAX_COUNTED = 300_000


class _Fitted(NamedTuple):
    """This is what had to be worked out on the land about one feature."""

    feature: Feature
    numbers: dict[str, float]
    is_uphill: bool
    overridden: int


def _fitted(model: Featured, feature: Feature) -> Iterator[_Fitted]:
    shape = model.works.shapes.get(feature)
    numbers = {"amount": 1.0, "shoulder": model.style_shoulder(feature)} if feature.style else {}
    numbers |= {**shape.feature.given(), "shoulder": shape.shoulder} if shape else {}
    overridden = (
        model.overridden(np.arange(model.values.size)).sum() if model.values.size < MAX_COUNTED else 0
    )
    yield _Fitted(feature, numbers, runs_uphill(model, feature), int(overridden))


def _titles(features: Sequence[Feature]) -> list[str]:
    counts, titles = Counter[str](), []
    for each in features:
        counts[each.kind] += 1
        titles.append(each.name or f"{KINDS[each.kind].title} {counts[each.kind]}")
    return titles


def _in_percent(name: str) -> int:
    return 100 if name == "grade" else 1


def _typed(text: str, name: str, unit: str) -> float | None:
    """Read what was typed for one of the NUMBERS. An empty field leaves the choice to the program."""
    if not (bare := text.strip().removesuffix(unit).strip()):
        return None
    if name not in ("grade", "amount"):
        return parse_length(text, unit)
    if (value := parse_number(bare) / _in_percent(name)) > 1 and name == "grade":
        raise InputError("give at most 100%, which is a slope of 45°")
    return value


class FeaturePanel(QWidget):
    # A feature was selected, or a tool that draws one was taken.
    wanted = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document, self.worker, self.form = document, Worker(self, "features"), form(body := QWidget())
        arrange(QVBoxLayout(self), body, margins=(8, 6, 8, 6)).addStretch()
        self._listed: list[tuple[str, str, bool]] = []
        self._subject: object = None
        self._chosen: int | None = None
        self.list = with_tooltip(
            QListWidget(),
            "Features",
            "Where two overlap, the lower in the list wins. Untick one to hide it, and double-click to name it.",
        )
        self.list.setUniformItemSizes(True)
        self.list.setIconSize(QSize(16, 16))
        self.list.setFixedHeight(160)
        self.list.currentRowChanged.connect(self._choose)
        self.list.itemChanged.connect(self._take_item)
        self.order = row(
            button(
                "Up",
                "Move it up the list, so that the next one covers it.",
                partial(edits.move, document, -1),
            ),
            button(
                "Down",
                "Move it down the list, so that it covers the one before.",
                partial(edits.move, document, 1),
            ),
            button("Delete", "Remove the feature, and give the land back.", partial(edits.delete, document)),
        )
        self.hint, self.remark = label(role="hint"), label(role="hint")
        self.styles: ComboBox[str] = ComboBox("Area's style", "The detail that the land has inside the area.")
        self.styles.on_choice(
            lambda name: self._change("Change the style", lambda each: replace(each, style=area_style(name)))
        )
        self.turn = button("Turn round", "Let the river flow the other way.", self._turn_round)
        self.corners = check_box(
            "Sharp corners", "Join the handles with straight lines, as for a square pad."
        )
        self.corners.clicked.connect(
            lambda sharp: self._change("Change the corners", partial(replace, smooth=not sharp))
        )
        for widget in (self.list, self.order):
            self.form.addRow(widget)
        self.form.addRow("Style", self.styles)
        self.entries = {name: self._entry(name) for name in NUMBERS}
        for widget in (self.corners, self.turn, self.hint, self.remark):
            self.form.addRow(widget)
        self.worker.result.connect(self._show_fitted)
        for signal in (document.edited, document.selected, document.tool_changed):
            signal.connect(self.refresh)
        self.refresh()

    def add_buttons(self, tools: Sequence[QAction], files: Sequence[QAction]) -> None:
        """Put the tools that draw above the list, and the commands for files below it."""
        buttons = [QToolButton() for _ in tools]
        for made, action in zip(buttons, tools, strict=True):
            made.setDefaultAction(action)
            made.setAccessibleName(action.text())
            made.setProperty("role", "tool")
            made.setIconSize(QSize(22, 22))
            made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        self.form.insertRow(0, row(*buttons))
        buttons = [QToolButton() for _ in files]
        for made, action in zip(buttons, files, strict=True):
            made.setDefaultAction(action)
            made.setAccessibleName(action.iconText())
        self.form.addRow(row(*buttons))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange) and "list" in vars(self):
            with QSignalBlocker(self.list):
                for k, (_, kind, _) in enumerate(self._listed):
                    self.list.item(k).setIcon(icon(kind))
        super().changeEvent(event)

    def _entry(self, name: str) -> tuple[LineEdit, QLabel, QWidget]:
        """Add a row for a number. Gives its field, the label of its unit, and the row."""
        (title, tip), unit, line = NUMBERS[name], label(wrap=False), QWidget()

        def take(text: str) -> None:
            change: dict[str, Any] = {name: _typed(text, name, unit.text())}
            if (index := self.document.selection.feature) is not None:
                self.document.edit(title, edits.changing(index, partial(replace, **change)))

        entry = LineEdit(title, f"{tip} Leave it empty to have one chosen for you.", take)
        unit.setMinimumWidth(22)
        arrange(QHBoxLayout(line), entry, unit, spacing=4, grow=entry)
        self.form.addRow(title, line)
        self.form.addRow(entry.complaint)
        return entry, unit, line

    def _change(self, title: str, change: Callable[[Feature], Feature], index: int | None = None) -> None:
        if (index := self.document.selection.feature if index is None else index) is not None:
            self.document.attempt(title, edits.changing(index, change))

    def _turn_round(self) -> None:
        self._change(TURN, Feature.turned)

    def _choose(self, index: int) -> None:
        self.document.set_tool(name="select")
        edits.choose(self.document, index if index >= 0 else None)

    def _take_item(self, item: QListWidgetItem) -> None:
        index, hidden, name = (
            self.list.row(item),
            item.checkState() != Qt.CheckState.Checked,
            item.text().strip(),
        )
        if hidden != self._listed[index][2]:
            self._change(
                "Hide a feature" if hidden else "Show a feature", partial(replace, hidden=hidden), index
            )
        elif name != self._listed[index][0]:
            self._change("Name a feature", partial(replace, name=name), index)

    def _refresh_list(self, features: Sequence[Feature]) -> None:
        self._listed, before = (
            [(t, f.kind, f.hidden) for t, f in zip(_titles(features), features, strict=True)],
            self._listed,
        )
        with QSignalBlocker(self.list):
            # Items are reused, since one of them may be in the middle of telling us that it has changed.
            while self.list.count() > len(features):
                self.list.takeItem(self.list.count() - 1)
            for k, (title, kind, hidden) in enumerate(self._listed):
                if k == self.list.count():
                    self.list.addItem("")
                item = self.list.item(k)
                if before[k : k + 1] != self._listed[k : k + 1] or item.text() != title:
                    item.setText(title)
                    item.setIcon(icon(kind))
                    item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
                    item.setCheckState(Qt.CheckState.Unchecked if hidden else Qt.CheckState.Checked)
            self.list.setCurrentRow(-1 if (chosen := self.document.selection.feature) is None else chosen)

    def refresh(self) -> None:
        document, model, feature = self.document, self.document.model, self.document.feature
        features, is_other = features_of(model).items, document.selection.feature != self._chosen
        if document.tool.name in KINDS or (feature and is_other):
            self.wanted.emit()
        self._chosen = document.selection.feature
        self._refresh_list(features)
        for widget, shown in (
            (self.list, features),
            (self.order, features),
            (self.styles, feature and feature.style),
            (self.turn, feature and feature.kind == "river"),
            (self.corners, feature),
        ):
            self.form.setRowVisible(widget, bool(shown))
        self.corners.setChecked(bool(feature and not feature.smooth))
        self.order.setEnabled(feature is not None)
        if feature and feature.style:
            self.styles.offer({name: style.title for name, style in STYLES.items()})
            self.styles.show_value(feature.style.name)
        for name, (entry, unit, line) in self.entries.items():
            self.form.setRowVisible(line, bool(feature and name in KINDS[feature.kind].numbers))
            unit.setText({"grade": "%", "amount": ""}.get(name, ground_unit(document.state.project.units)))
            if is_other:
                entry.mark("")
                entry.setModified(False)
                entry.setPlaceholderText("")
            value = getattr(feature, name, None)
            entry.show_text("" if value is None else f"{value * _in_percent(name):.10g}")
        why_not = (
            why_no_features(model)
            and "Features need a seamless surface. Choose that construction under Parameters."
        )
        unchosen = DRAWING if document.tool.name in KINDS else UNCHOSEN if features else EMPTY
        self.hint.setText(why_not or (CHOSEN if feature else unchosen))
        if (model, feature) != self._subject and not document.in_gesture:
            self._subject = model, feature
            self.worker.submit(
                partial(_fitted, model, feature) if feature and isinstance(model, Featured) else None
            )
        self.remark.setVisible(feature is not None and bool(self.remark.text()))

    def _show_fitted(self, fitted: _Fitted) -> None:
        if fitted.feature is not self.document.feature:
            return
        for name, (entry, *_) in self.entries.items():
            value = fitted.numbers.get(name)
            digits = 5 if name == "level" else 3
            entry.setPlaceholderText(
                "" if value is None else f"{rounded(value * _in_percent(name), digits):g} (automatic)"
            )
        count = f"Features override {fitted.overridden:,} of the knots. Show the knots to see them in orange."
        set_text_or_hide(
            self.remark, " ".join([UPHILL] * fitted.is_uphill + [count] * bool(fitted.overridden))
        )
        last = self.document.history.done[-1:]
        if fitted.is_uphill and last and last[0].label == "Draw a river":
            # The offer stays up while another feature is chosen.
            turn = partial(self._change, TURN, Feature.turned, self.document.selection.feature)
            self.document.offered.emit(UPHILL, ("Turn it round", turn))
