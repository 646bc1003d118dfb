"""The main window. It makes the parts and wires them together."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QSettings, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QMainWindow, QVBoxLayout, QWidget

from fifstudio.formats import Project
from fifstudio.gui import theme
from fifstudio.gui.collector import Collector
from fifstudio.gui.commands import Actions
from fifstudio.gui.docks import Docks
from fifstudio.gui.document import Document
from fifstudio.gui.examples import FIRST, load_example
from fifstudio.gui.exporting import save_chart
from fifstudio.gui.files import Files
from fifstudio.gui.menus import MENUS, TOOLBAR, TRANSPORT
from fifstudio.gui.panels.appearance import AppearancePanel
from fifstudio.gui.panels.convergence import ConvergencePanel
from fifstudio.gui.panels.data import DataPanel
from fifstudio.gui.panels.measure import MeasurePanel
from fifstudio.gui.panels.parameters import ParameterPanel
from fifstudio.gui.panels.profile import ProfilePanel
from fifstudio.gui.panels.statistics import StatisticsPanel
from fifstudio.gui.panels.status import StatusBar
from fifstudio.gui.panels.strip import Strip
from fifstudio.gui.panels.tool_options import ToolOptions
from fifstudio.gui.panels.transport import Transport
from fifstudio.gui.presenter import Presenter
from fifstudio.gui.recovery import Recovery
from fifstudio.gui.refining import offer_to_fill
from fifstudio.gui.reporter import Reporter
from fifstudio.gui.tasks import Tasks
from fifstudio.gui.viewport.viewport import Viewport
from fifstudio.gui.widgets.banner import Banner
from fifstudio.gui.widgets.basics import scrolling
from fifstudio.gui.worker import Worker
from fifstudio.scene.frames import Frame


class Window(QMainWindow):
    def __init__(self, settings: QSettings, project: Project | None = None) -> None:
        super().__init__()
        self.settings, self.theme = settings, str(settings.value("theme", "System"))
        theme.apply_theme(self.theme)
        self.setStyleSheet(theme.style_sheet())
        self.setWindowIcon(theme.icon("app"))
        self.setAcceptDrops(True)
        self._may_close = self._closed = False
        self._warning = ""
        self.collector = Collector(self)
        self.document = document = Document(project or load_example(FIRST), self)
        self.presenter, self.reporter = Presenter(document, self), Reporter(document, self)
        self.presenter.request()
        self.status = StatusBar(self.presenter, self.reporter)
        self.setStatusBar(self.status)
        self.tasks = Tasks(self.status)
        self._build_centre()
        self.files = Files(self, document, self.tasks, self.banner, settings)
        self.recovery = Recovery(self.files, Path(settings.fileName()).parent / "recovery")
        self._build_docks()
        self._build_commands()
        self._wire()
        room = QGuiApplication.primaryScreen().availableSize()
        self.resize(QSize(1440, 860).boundedTo(room))
        if room.width() < 1480 or room.height() < 920:
            # The window's frame would not fit round it.
            self.setWindowState(Qt.WindowState.WindowMaximized)
        self.docks.restore(settings)
        self.viewport.setFocus()
        self._refresh()

    def _build_centre(self) -> None:
        self.viewport = Viewport(self.document, self.presenter)
        self.transport = Transport(self.document, self.presenter)
        centre = QWidget()
        layout = QVBoxLayout(centre)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.viewport, 1)
        layout.addWidget(Strip(self.document))
        layout.addWidget(self.transport)
        self.setCentralWidget(centre)
        self.banner = Banner(centre)

    def _build_docks(self) -> None:
        self.data, self.parameters = DataPanel(self.document), ParameterPanel(self.document)
        save = partial(save_chart, self.files)
        self.convergence = ConvergencePanel(self.document, self.reporter, save)
        self.profile = ProfilePanel(self.document, save)
        self.appearance = AppearancePanel(self.document)
        self.docks = Docks(
            self,
            {"Data": self.data},
            {
                "Convergence": self.convergence,
                "Dimension": MeasurePanel(self.document, save),
                "Statistics": StatisticsPanel(self.document, save),
                "Profile": self.profile,
            },
            {"Parameters": scrolling(self.parameters), "View": scrolling(self.appearance)},
        )

    def _build_commands(self) -> None:
        self.commands = Actions(self)
        for menu in (make(self) for make in MENUS):
            self.commands.fill(self.menuBar().addMenu(menu.title), menu.entries)
        self.toolbar = self.addToolBar("Tools")
        self.toolbar.setObjectName("Tools")
        self.toolbar.setMovable(False)
        self.toolbar.setIconSize(QSize(20, 20))
        self.toolbar.toggleViewAction().setVisible(False)
        for id in TOOLBAR:
            self.toolbar.addAction(self.commands[id]) if id else self.toolbar.addSeparator()
        self.toolbar.addWidget(ToolOptions(self.document))
        self.transport.add_buttons([self.commands[id] for id in TRANSPORT])

    def _wire(self) -> None:
        document = self.document
        for signal in (
            document.edited,
            document.saved,
            document.tool_changed,
            document.view_changed,
            self.transport.playing_changed,
        ):
            signal.connect(self._refresh)
        for signal in (
            document.refused,
            self.presenter.failed,
            self.reporter.worker.failed,
            self.tasks.failed,
        ):
            signal.connect(self.banner.warn)
        for signal in (document.edited, self.tasks.started):
            signal.connect(self.banner.hide)
        document.offered.connect(lambda message, remedy: self.banner.show_message(message, "error", remedy))
        self.viewport.pointer.readout.connect(self.status.show_readout)
        self.profile.wanted.connect(lambda: self.docks.bring_forward("Profile"))
        document.opened.connect(lambda: QTimer.singleShot(0, self, partial(offer_to_fill, self.files)))
        self.data.table.modelReset.connect(self._refresh)
        self.presenter.framed.connect(self._warn)
        self.presenter.worker.finished.connect(self.reporter.start)
        document.edited.connect(lambda: None if self.presenter.worker.busy else self.reporter.start())
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system)

    @property
    def idle(self) -> bool:
        """Whether no background work is under way."""
        return not (self.tasks.running or any(worker.busy for worker in self.findChildren(Worker)))

    def _refresh(self) -> None:
        self.setWindowTitle(f"{self.document.name.replace('[*]', '')}[*] — FIF Studio")
        self.setWindowModified(self.document.modified)
        self.commands.refresh()

    def _warn(self, frame: Frame) -> None:
        if frame.warning:
            self.banner.warn(frame.warning)
        elif self._warning and self._warning == self.banner.message.text():
            self.banner.hide()
        self._warning = frame.warning

    def _follow_system(self) -> None:
        self.set_theme(self.theme)

    def set_theme(self, name: str) -> None:
        self.theme = name
        self.settings.setValue("theme", name)
        theme.apply_theme(name)
        self.setStyleSheet(theme.style_sheet())
        self.data.refresh()
        self.viewport.view_3d.update()
        self._refresh()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]:
            event.acceptProposedAction()
            self.files.open(Path(paths[0]))

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.tasks.must_finish:
            event.ignore()
            QTimer.singleShot(50, self, self.close)
            return
        if not self._may_close and self.files.may_drop_tasks():
            self.files.when_safe(self._allow_close)
        event.setAccepted(self._may_close)
        if self._may_close:
            self.shut_down()

    def _allow_close(self) -> None:
        self._may_close = True
        # After a save, the close event that asked for it is long over.
        QTimer.singleShot(0, self, self.close)

    def shut_down(self) -> None:
        """Workers stop before the viewport goes, or the exit can crash."""
        if self._closed:
            return
        # Work that the user has not given up stays on offer.
        self.recovery.close(keep=self.document.modified and not self._may_close)
        self._may_close = self._closed = True
        self.docks.store(self.settings)
        self.transport.pause()
        self.tasks.close()
        for worker in self.findChildren(Worker):
            worker.close()
        self.viewport.shut_down()
