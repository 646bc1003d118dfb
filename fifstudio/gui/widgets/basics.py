"""Makes labels, buttons and rows the same way everywhere."""

from collections.abc import Callable, Mapping
from typing import Any, Generic, Literal, Self, TypeVar, cast

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt
from PySide6.QtGui import QMouseEvent, QResizeEvent, QStandardItemModel, QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSlider,
    QSpinBox,
    QToolButton,
    QWidget,
)

T = TypeVar("T")
W = TypeVar("W", bound=QWidget)
_Layout = TypeVar("_Layout", bound=QBoxLayout)
# The theme's style sheet gives each its look.
LabelRole = Literal["", "heading", "hint", "error"]


class _Label(QLabel):
    """Nested forms give wrapped text too little height, so it claims its own."""

    def setText(self, text: str) -> None:
        super().setText(text)
        self._claim()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._claim()

    def _claim(self) -> None:
        if self.wordWrap() and self.isVisible():
            self.setMinimumHeight(0)
            self.setMinimumHeight(max(self.heightForWidth(self.width()), 0))


def commit_typing() -> None:
    """Make a field that is being typed in take effect, as leaving it would."""
    if isinstance(field := QApplication.focusWidget(), QLineEdit) and field.isModified():
        field.clearFocus()


def label(text: str = "", role: LabelRole = "", wrap: bool = True) -> QLabel:
    """Make a label. Its text is always plain, since titles and messages may hold anything a file held."""
    made = _Label(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setWordWrap(wrap)
    made.setProperty("role", role)
    return made


def set_text_or_hide(target: QLabel, text: str) -> None:
    """Set a label that takes no room while it has nothing to say."""
    target.setVisible(bool(text))
    target.setText(text)


def restyle(widget: QWidget, name: str, value: str | bool) -> None:
    """Set a property that the style sheet selects by, and apply the sheet again."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def with_tooltip(widget: W, name: str, tip: str) -> W:
    """Name a control for screen readers, and give it its tooltip."""
    widget.setAccessibleName(name)
    widget.setToolTip(f"<p>{tip.replace('&', '&amp;').replace('<', '&lt;')}</p>")
    return widget


def button(title: str, tip: str, run: Callable[[], object]) -> QPushButton:
    made = with_tooltip(QPushButton(title), title, tip)
    made.setAutoDefault(False)
    made.setMinimumWidth(made.fontMetrics().horizontalAdvance(title) + 16)
    made.clicked.connect(lambda: run())
    return made


def check_box(title: str, tip: str, name: str = "") -> QCheckBox:
    return with_tooltip(QCheckBox(title), name or title, tip)


def dismiss_button(owner: QWidget, name: str, tip: str) -> QToolButton:
    made = with_tooltip(QToolButton(), name, tip)
    made.setText("✕")
    made.setProperty("flat", True)
    made.clicked.connect(owner.hide)
    return made


def arrange(
    layout: _Layout,
    *parts: QWidget,
    margins: tuple[int, ...] = (0, 0, 0, 0),
    spacing: int = -1,
    grow: QWidget | None = None,
) -> _Layout:
    """Put the parts in the layout. `grow` is the one that takes any spare room."""
    layout.setContentsMargins(*margins)
    layout.setSpacing(spacing)
    for part in parts:
        layout.addWidget(part, part is grow)
    return layout


def row(*parts: QWidget | str) -> QWidget:
    """Set the parts side by side. A string becomes a label, and the others share the spare room."""
    holder = QWidget()
    layout = arrange(QHBoxLayout(holder), spacing=4)
    for part in parts:
        if isinstance(part, str):
            layout.addWidget(label(part, wrap=False))
        else:
            layout.addWidget(part, 1)
    return holder


def form(owner: QWidget, margin: int = 0) -> QFormLayout:
    layout = QFormLayout(owner)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(5)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return layout


def scrolling(content: QWidget) -> QScrollArea:
    """Wrap the content in a frameless area that scrolls."""
    area = QScrollArea()
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area


class ComboBox(QComboBox, Generic[T]):
    """Each choice stands for a value. Like the other controls here it leaves the wheel to scroll the panel."""

    def __init__(
        self: "ComboBox[Any]", name: str, tip: str, options: Mapping[Any, str] | None = None
    ) -> None:
        super().__init__()
        with_tooltip(self, name, tip)
        self.values: list[T] = []
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.offer(options or {})

    def offer(self, options: Mapping[T, str], obstacles: Mapping[T, str | None] | None = None) -> None:
        """Set the choices. One that has an obstacle is disabled, and says why."""
        if list(options) != self.values:
            self.values = list(options)
            self.clear()
            self.addItems(list(options.values()))
        items = cast(QStandardItemModel, self.model())
        for index, (value, title) in enumerate(options.items()):
            why_not, item = (obstacles or {}).get(value), items.item(index)
            item.setEnabled(not why_not)
            item.setText(f"{title} — {why_not}" if why_not else title)

    def offer_in_groups(self, groups: Mapping[str, Mapping[T, str]]) -> None:
        """Set the choices, under headings that cannot be chosen. A group without choices is left out."""
        rows: dict[Any, str] = {}
        for heading, options in groups.items():
            if options:
                rows[heading] = heading
                rows.update(options)
        self.offer(rows)
        self.setMaxVisibleItems(len(rows))
        for heading in groups.keys() & rows:
            item = cast(QStandardItemModel, self.model()).item(list(rows).index(heading))
            (bold := item.font()).setBold(True)
            item.setFont(bold)
            item.setEnabled(False)

    @property
    def value(self) -> T:
        return self.values[self.currentIndex()]

    def show_value(self, value: T) -> None:
        self.setCurrentIndex(self.values.index(value) if value in self.values else -1)

    def on_choice(self, run: Callable[[T], object]) -> Self:
        """Call `run` with the value whenever the user chooses one."""
        self.activated.connect(lambda index: run(self.values[index]))
        return self

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)
        super().showPopup()
        self.view().viewport().installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Qt would take a click on a disabled row for one on the last row that the mouse crossed."""
        if event.type() != QEvent.Type.MouseButtonRelease:
            return False
        under = self.view().indexAt(cast(QMouseEvent, event).position().toPoint())
        return under.isValid() and not under.flags() & Qt.ItemFlag.ItemIsEnabled

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Slider(QSlider):
    def __init__(self, name: str, tip: str, low: int, high: int) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        with_tooltip(self, name, tip).setRange(low, high)
        self.setPageStep(max((high - low) // 10, 1))

    def show_value(self, value: float) -> None:
        """Move the handle without telling anyone, unless the user holds it."""
        if not self.isSliderDown():
            with QSignalBlocker(self):
                self.setValue(round(value))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class SpinBox(QSpinBox):
    def __init__(self, name: str, tip: str, low: int, high: int, value: int) -> None:
        super().__init__()
        with_tooltip(self, name, tip).setRange(low, high)
        self.setValue(value)
        self.setKeyboardTracking(False)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def show_value(self, value: int, highest: int | None = None) -> None:
        """Show the value, and perhaps a new maximum, without telling anyone."""
        with QSignalBlocker(self):
            self.setMaximum(self.maximum() if highest is None else highest)
            self.setValue(value)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()
