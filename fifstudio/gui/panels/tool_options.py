"""The settings of the tool in hand, shown in the toolbar."""

from PySide6.QtWidgets import QHBoxLayout, QWidget

from fifstudio.gui.state.document import Document
from fifstudio.gui.viewport.tools.registry import TOOLS
from fifstudio.gui.widgets.basics import Slider, label, row

# Each setting's title, tip and range in hundredths.
SETTINGS = {
    "radius": ("Brush size", "The brush's radius, as a share of the width on display.", 2, 50),
    "strength": ("Strength", "How quickly the brush works.", 5, 100),
    "roughness": ("Roughness s", "The size of scaling factor to paint: 0 is smooth. Signs are kept.", 0, 95),
}


class ToolOptions(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document, self.rows = document, {}
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 0, 0, 0)
        layout.setSpacing(12)
        for name in SETTINGS:
            self.rows[name] = self._row(name)
            layout.addWidget(self.rows[name])
        layout.addStretch()
        document.tool_changed.connect(self.refresh)
        self.refresh()

    def _row(self, name: str) -> QWidget:
        slider, shown = Slider(*SETTINGS[name]), label(wrap=False)
        slider.setFixedWidth(110)

        def take(value: int) -> None:
            shown.setText(f"{value / 100:.2f}")
            self.document.set_tool(**{name: value / 100})

        slider.valueChanged.connect(take)
        slider.setValue(round(100 * getattr(self.document.tool, name)))
        return row(SETTINGS[name][0], slider, shown)

    def refresh(self) -> None:
        for name, line in self.rows.items():
            line.setVisible(name in TOOLS[self.document.tool.name].settings)
