"""The main window. It makes the parts and wires them together."""

import gc
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QSettings, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QMainWindow, QVBoxLayout, QWidget

from fifstudio.gui.actions.bars import FEATURE_FILES, FEATURE_TOOLS, TOOLBAR, TRANSPORT
from fifstudio.gui.actions.commands import Actions
from fifstudio.gui.actions.design import design_menu, offer_to_fill
from fifstudio.gui.actions.edit import edit_menu
from fifstudio.gui.actions.features import feature_files
from fifstudio.gui.actions.file import examples_menu, export_commands, file_menu
from fifstudio.gui.actions.help import help_menu
from fifstudio.gui.actions.measure import measure_menu
from fifstudio.gui.actions.preparing import Preparer
from fifstudio.gui.actions.tools import tools_menu
from fifstudio.gui.actions.view import iteration_menu, view_menu
from fifstudio.gui.dialogs.importing import ImportDialog
from fifstudio.gui.dialogs.sketch import SketchDialog
from fifstudio.gui.files.chooser import FileChooser
from fifstudio.gui.files.examples import FIRST, load_example
from fifstudio.gui.files.exports import Exports
from fifstudio.gui.files.projects import ProjectFiles
from fifstudio.gui.files.recovery import Recovery
from fifstudio.gui.jobs.collector import Collector
from fifstudio.gui.jobs.finisher import Finisher
from fifstudio.gui.jobs.presenter import Presenter
from fifstudio.gui.jobs.reporter import Reporter
from fifstudio.gui.jobs.tasks import Tasks
from fifstudio.gui.jobs.worker import Worker
from fifstudio.gui.panels.appearance import AppearancePanel
from fifstudio.gui.panels.convergence import ConvergencePanel
from fifstudio.gui.panels.data import DataPanel
from fifstudio.gui.panels.docks import Docks
from fifstudio.gui.panels.equation import EquationCard
from fifstudio.gui.panels.features import FeaturePanel
from fifstudio.gui.panels.measure import MeasurePanel
from fifstudio.gui.panels.parameters import ParameterPanel
from fifstudio.gui.panels.profile import ProfilePanel
from fifstudio.gui.panels.statistics import StatisticsPanel
from fifstudio.gui.panels.status import StatusBar
from fifstudio.gui.panels.strip import Strip
from fifstudio.gui.panels.tool_options import ToolOptions
from fifstudio.gui.panels.tour import Tour
from fifstudio.gui.panels.transport import Transport
from fifstudio.gui.panels.welcome import WelcomeCard
from fifstudio.gui.state.document import Document
from fifstudio.gui.viewport.viewport import Viewport
from fifstudio.gui.widgets.banner import Banner
from fifstudio.gui.widgets.basics import scrolling
from fifstudio.gui.widgets.questions import confirm
from fifstudio.gui.widgets.theme import Theme, icon
from fifstudio.gui.widgets.tool_group import ToolGroup
from fifstudio.project.project import Project
from fifstudio.scene.frames import Frame


class Window(QMainWindow):
    def __init__(self, settings: QSettings, project: Project | None = None) -> None:
        super().__init__()
        self.settings, self.theme = settings, Theme(self, settings)
        self.setWindowIcon(icon("app"))
        self.setAcceptDrops(True)
        self._may_close = self._closed = False
        self._warning = ""
        self.collector = Collector(self)
        self.document = document = Document(project or load_example(FIRST), self)
        self.presenter, self.reporter = Presenter(document, self), Reporter(document, self)
        self.presenter.request()
        self.tasks, self.finisher = Tasks(self), Finisher(document, self)
        self.status = StatusBar(self.presenter, self.reporter, self.tasks)
        self.setStatusBar(self.status)
        self._build_centre()
        self._build_files()
        self._build_docks()
        self._build_commands()
        self._wire()
        if project is None:
            self.welcome = WelcomeCard(self.banner.host, self.viewport, self.commands.__getitem__)
            for signal in (document.touched, document.tool_changed, document.selected):
                signal.connect(self.welcome.hide)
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
        self.transport = Transport(self.document, self.presenter, self.viewport.glide)
        centre = QWidget()
        layout = QVBoxLayout(centre)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.viewport, 1)
        layout.addWidget(Strip(self.document))
        layout.addWidget(self.transport)
        self.setCentralWidget(centre)
        self.banner = Banner(centre)
        self.banner.covers.connect(self.viewport.keep_clear)

    def _build_files(self) -> None:
        document, tasks, chooser = self.document, self.tasks, FileChooser(self, self.document, self.settings)
        self.files = ProjectFiles(
            document,
            tasks,
            self.banner,
            chooser,
            lambda *file: ImportDialog(self, *file).ask(),
            lambda path: SketchDialog(self, path).ask(),
        )
        self.exports = Exports(document, tasks, chooser)
        self._feature_files = feature_files(document, tasks, chooser, self.exports, self.banner)
        folder = Path(self.settings.fileName()).parent / "recovery"
        self.recovery = Recovery(self, document, tasks, folder, self.files.when_safe)

    def _build_docks(self) -> None:
        self.data, self.parameters = DataPanel(self.document), ParameterPanel(self.document)
        save = self.exports.chart
        self.convergence = ConvergencePanel(self.document, self.reporter, save)
        self.profile = ProfilePanel(self.document, save)
        self.inspectors = [MeasurePanel(self.document, save), StatisticsPanel(self.document, save)]
        self.appearance, self.features = AppearancePanel(self.document), FeaturePanel(self.document)
        self.docks = Docks(
            self,
            {"Data": self.data},
            {
                "Convergence": self.convergence,
                **{panel.name: panel for panel in self.inspectors},
                "Profile": self.profile,
            },
            {
                "Parameters": scrolling(self.parameters),
                "Features": scrolling(self.features),
                "View": scrolling(self.appearance),
            },
        )

    def _build_commands(self) -> None:
        self.commands = Actions(self)
        document, host = self.document, self.banner.host
        self.preparer = Preparer(
            self, document, self.tasks, self.banner, lambda: self.commands["measure.figures"].trigger()
        )
        self.tour = Tour(host, self.viewport, document, self.files.when_safe, self.commands.__getitem__)
        for menu in (
            file_menu(self, self.files, export_commands(self, document, self.exports, self.settings)),
            edit_menu(
                document, self.tasks, [action for _, action in self.data.view.resizing], self.viewport.copy
            ),
            tools_menu(document, self._feature_files),
            design_menu(self, document, self.tasks, self.files, self.preparer.ask),
            measure_menu(document, self.docks, self.inspectors),
            iteration_menu(document, self.transport, self.viewport.show_me),
            view_menu(document, self.viewport, self.presenter, self.docks, self.theme),
            examples_menu(self, self.files),
            help_menu(self, self.commands, self.tour.start),
        ):
            self.commands.fill(self.menuBar().addMenu(menu.title), menu.entries)
        self.toolbar = self.addToolBar("Tools")
        self.toolbar.setObjectName("Tools")
        self.toolbar.setMovable(False)
        self.toolbar.setIconSize(QSize(20, 20))
        self.toolbar.toggleViewAction().setVisible(False)
        for id in TOOLBAR:
            self.toolbar.addAction(self.commands[id]) if id else self.toolbar.addSeparator()
        tools, files = ([self.commands[id] for id in ids] for ids in (FEATURE_TOOLS, FEATURE_FILES))
        self.toolbar.addWidget(ToolGroup("Draw a feature", tools))
        self.features.add_buttons(tools, files)
        self.toolbar.addWidget(ToolOptions(self.document, self.viewport))
        self.transport.add_buttons([self.commands[id] for id in TRANSPORT])
        self.equation = EquationCard(host, self.viewport, document, self.commands["show_me"])

    def _wire(self) -> None:
        document = self.document
        for signal in (
            document.edited,
            document.saved,
            document.tool_changed,
            document.view_changed,
            self.transport.playing_changed,
            self.tasks.changed,
        ):
            signal.connect(self._refresh)
        for signal in (
            document.refused,
            self.presenter.failed,
            self.reporter.worker.failed,
            self.tasks.failed,
            self.finisher.failed,
            self.recovery.failed,
        ):
            signal.connect(self.banner.warn)
        self.tasks.remarked.connect(self.banner.show_message)
        document.slow_edit.connect(partial(self.tasks.edit, document))
        for signal in (document.touched, self.tasks.started):
            signal.connect(self.banner.hide)
        document.offered.connect(lambda message, remedy: self.banner.show_message(message, "error", remedy))
        for card in (self.tour, self.equation):
            card.covers.connect(self.viewport.keep_foot_clear)
        self.tour.covers.connect(lambda pixels: self.equation.make_way(pixels > 0))
        self.viewport.pointer.readout.connect(self.status.show_readout)
        self.profile.wanted.connect(lambda: self.docks.bring_forward("Profile"))
        self.features.wanted.connect(lambda: self.docks.bring_forward("Features"))
        document.opened.connect(
            lambda: QTimer.singleShot(0, self, partial(offer_to_fill, document, self.tasks, self.banner))
        )
        self.data.table.modelReset.connect(self._refresh)
        self.document.drawing_changed.connect(self._refresh)
        self.presenter.framed.connect(self._warn)
        self.presenter.worker.finished.connect(self.reporter.start)
        document.edited.connect(lambda: None if self.presenter.worker.busy else self.reporter.start())
        for slot in (self.data.refresh, self.viewport.view_3d.update, self._refresh):
            self.theme.changed.connect(slot)

    @property
    def idle(self) -> bool:
        """Whether no background work is under way."""
        working = self.tasks.running or any(worker.busy for worker in self.findChildren(Worker))
        return not (
            working
            or self.document.catching_up
            or self.parameters.catching_up
            or self.viewport.view_3d.sharpening
            or self.viewport.glide.running
        )

    def _refresh(self) -> None:
        self.setWindowTitle(f"{self.document.name.replace('[*]', '')}[*] — FIF Studio")
        self.setWindowModified(self.document.modified)
        self.commands.refresh()

    def _warn(self, frame: Frame) -> None:
        if frame.warning:
            self.banner.warn(frame.warning)
        elif frame.remark:
            # An example's own note says it better.
            if self.banner.isHidden() or self._warning == self.banner.message.text():
                self.banner.show_message(frame.remark)
        elif self._warning and self._warning == self.banner.message.text():
            self.banner.hide()
        self._warning = frame.warning or frame.remark

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]:
            event.acceptProposedAction()
            self.files.open(Path(paths[0]))

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.tasks.waiting and self.tasks.edits and not self._may_close:
            if not confirm(self, f"{self.tasks.edits[-1].title} is not finished. Quit without it?"):
                event.ignore()
                return
            self.tasks.drop_edits()
        if self.tasks.first("wait"):
            event.ignore()
            QTimer.singleShot(50, self, self.close)
            return
        if not self._may_close and self._may_drop_tasks():
            self.files.when_safe(self._allow_close)
        event.setAccepted(self._may_close)
        if self._may_close:
            self.shut_down()

    def _may_drop_tasks(self) -> bool:
        task = self.tasks.first("ask")
        return task is None or confirm(self, f"{task.title} is not finished. Quit without it?")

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
        self.viewport.show_me.stop()
        self.tasks.close()
        for worker in self.findChildren(Worker):
            worker.close()
        self.viewport.shut_down()
        self.collector.close()

    def dispose(self) -> None:
        """Destroy the window here and now, on the GUI thread. A later collection might run on any other."""
        self.shut_down()
        self.hide()
        self.deleteLater()
        QGuiApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        gc.collect()
