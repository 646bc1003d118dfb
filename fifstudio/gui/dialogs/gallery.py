"""The examples, with a picture and a line on each."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from fifstudio.gui.files.examples import Example, examples
from fifstudio.gui.widgets.basics import label, with_tooltip
from fifstudio.gui.widgets.form_dialog import FormDialog

THUMBNAIL = QSize(200, 140)


class Gallery(FormDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Examples", "Open")
        self.pictures = with_tooltip(QListWidget(), "Examples", "Double-click an example to open it.")
        self.pictures.setViewMode(QListWidget.ViewMode.IconMode)
        self.pictures.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.pictures.setMovement(QListWidget.Movement.Static)
        self.pictures.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.pictures.setWordWrap(True)
        self.pictures.setIconSize(THUMBNAIL)
        self.pictures.setSpacing(5)
        for example in examples():
            picture, icon = QPixmap(example.thumbnail), QIcon()
            for mode in (QIcon.Mode.Normal, QIcon.Mode.Selected):
                icon.addPixmap(picture, mode)
            item = QListWidgetItem(icon, example.title, self.pictures)
            item.setToolTip(f"<p>{example.notice}</p>")
            item.setSizeHint(THUMBNAIL + QSize(10, 2 * self.fontMetrics().height() + 10))
        self.notice = label()
        self.notice.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.form.addRow(self.pictures)
        self.form.addRow(self.notice)
        self.pictures.currentRowChanged.connect(lambda row: self.notice.setText(examples()[row].notice))
        self.pictures.itemDoubleClicked.connect(self.ok.click)
        self.pictures.setCurrentRow(0)
        self.resize(QSize(930, 660).boundedTo(parent.size()))

    def outcome(self) -> Example:
        return examples()[self.pictures.currentRow()]
