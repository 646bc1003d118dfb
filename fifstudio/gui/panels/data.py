"""The data dock: the model's tables, one a tab."""

import numpy as np
from PySide6.QtWidgets import QTabBar, QVBoxLayout, QWidget

from ...models import Model
from ..document import Document
from ..kinds import kind_of
from ..lens import Lens
from ..sheets.sheet import Sheet
from ..sheets.table_model import SheetModel
from ..sheets.table_view import SheetView
from ..widgets.basics import label, say


class DataPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document, self.tabs = document, QTabBar()
        self.tabs.setAccessibleName("Tables")
        self.tabs.setExpanding(False)
        self.tabs.setDocumentMode(True)
        self._title = ""
        self.table = SheetModel(document, self._current_sheet, self)
        self.view = SheetView(self.table, lambda: self._sheets(document.model))
        self.view.setAccessibleName("Data table")
        self.complaint = label(role="error")
        self.complaint.setContentsMargins(6, 3, 6, 3)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        self.holes = label(role="hint")
        self.holes.setContentsMargins(6, 3, 6, 3)
        for part in (self.tabs, self.view, self.holes, self.complaint):
            layout.addWidget(part)
        self.tabs.currentChanged.connect(self._choose)
        self.view.selectionModel().currentChanged.connect(self._complain)
        document.opened.connect(lambda: self._choose(-1))
        document.edited.connect(self.refresh)
        document.view_changed.connect(
            lambda changed: self.table.refresh() if "colour_map" in changed else None
        )
        self.refresh()

    def _sheets(self, model: Model) -> list[Sheet]:
        # A paste asks about a model that has grown and is not yet the document's.
        return kind_of(model).sheets(Lens(self.document, whole=model))

    def _current_sheet(self, model: Model) -> Sheet:
        sheets = self._sheets(model)
        return next((sheet for sheet in sheets if sheet.title == self._title), sheets[0])

    def _choose(self, index: int) -> None:
        self._title = self.tabs.tabData(index) or ""
        self.refresh()

    def refresh(self) -> None:
        self.table.refresh()
        sheets, drafts = self._sheets(self.document.model), self.document.state.drafts
        self.tabs.blockSignals(True)
        while self.tabs.count() != len(sheets):
            self.tabs.addTab("") if self.tabs.count() < len(sheets) else self.tabs.removeTab(0)
        for index, sheet in enumerate(sheets):
            self.tabs.setTabText(index, sheet.title + " ⚠" * (sheet.key in drafts))
            self.tabs.setTabData(index, sheet.title)
            self.tabs.setTabToolTip(index, f"<p>{sheet.tip}</p>")
            if sheet.key == self.table.sheet.key:
                self.tabs.setCurrentIndex(index)
        empty = getattr(self.document.model, "missing", None)
        count = 0 if empty is None else np.count_nonzero(empty)
        say(self.holes, f"Empty cells ({count:,}) are missing data, and leave holes." if count else "")
        self.tabs.blockSignals(False)
        self._complain()

    def _complain(self) -> None:
        say(self.complaint, self.table.complaint(self.view.current))
