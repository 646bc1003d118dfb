"""The status bar says what is on display, and what is known about it."""

from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar, QWidget

from fifstudio.appearance.proportions import scale_text
from fifstudio.core.checks import shape_text
from fifstudio.core.units import has_true_scale
from fifstudio.gui.jobs.presenter import Presenter
from fifstudio.gui.jobs.reporter import Reporter
from fifstudio.gui.jobs.tasks import Task, Tasks
from fifstudio.gui.panels.convergence import distance_text, distance_unit
from fifstudio.gui.viewport.tools.registry import TOOLS
from fifstudio.gui.widgets.basics import button, label, row, with_tooltip
from fifstudio.models import Erodible
from fifstudio.models.base import Dimension

SMOOTHNESS = {None: "continuity not proven", 0: "continuous", 1: "smooth (C¹)", 2: "smooth (C²)"}


def dimension_text(dimension: Dimension, estimate: float | None) -> str:
    if estimate is not None:
        bound = f" (≤ {dimension.value:.3f})" if dimension.value else ""
        return f"model’s dimension about {estimate:.3f}{bound}"
    if dimension.value is None:
        return "model’s dimension: no formula"
    sign = {"upper bound": "≤ ", "nominal": "≈ "}.get(dimension.status, "")
    text = f"model’s dimension {sign}{dimension.value:.3f}"
    return f"{text}, down to {dimension.parts[0]:.3f} in parts" if dimension.parts else text


def _progress_of(task: Task) -> QWidget:
    bar = QProgressBar()
    bar.setAccessibleName(task.title)
    bar.setRange(0, 0)
    bar.setFixedSize(110, 16)
    cancel = button("Cancel", "Stop this. No file is left half written.", task.end)
    cancel.setFixedHeight(20)
    cancel.setEnabled(task.on_quit != "wait")
    shown = row(task.title, bar, cancel)

    def advance(done: float) -> None:
        bar.setRange(0, 100)
        bar.setValue(max(bar.value(), round(100 * done)))

    task.worker.progress.connect(advance)
    task.ended.connect(shown.hide)
    task.ended.connect(shown.deleteLater)
    return shown


class StatusBar(QStatusBar):
    def __init__(self, presenter: Presenter, reporter: Reporter, tasks: Tasks) -> None:
        super().__init__()
        self.presenter, self.reporter = presenter, reporter
        self.setSizeGripEnabled(False)
        # Tall enough for a task's bar, so that the picture does not jump when one appears.
        self.setFixedHeight(self.fontMetrics().height() + 14)
        # However many tasks it shows, it must not widen the window.
        self.setMinimumWidth(1)
        self.facts = label(wrap=False)
        self.busy = with_tooltip(QProgressBar(), "Computing", "A finer picture is on its way.")
        self.busy.setFixedSize(54, 8)
        self.busy.setTextVisible(False)
        self.busy.setRange(0, 0)
        policy = self.busy.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.busy.setSizePolicy(policy)
        self.hint = label(wrap=False)
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.hint.setIndent(4)
        self.addWidget(self.hint, 1)
        self.addPermanentWidget(self.facts)
        self.addPermanentWidget(self.busy)
        document = presenter.document
        document.tool_changed.connect(self.show_readout)
        tasks.started.connect(lambda task: self.addPermanentWidget(_progress_of(task)))
        tasks.changed.connect(lambda: self.facts.setVisible(len(tasks.running) < 2))
        tasks.reported.connect(lambda text: self.showMessage(text, 8000))
        for signal in (document.selected, document.view_changed, document.edited, self.messageChanged):
            signal.connect(self._show_hint)
        self.show_readout()
        for signal in (presenter.framed, presenter.busy_changed, reporter.changed, document.vertical_changed):
            signal.connect(self.refresh)

    def show_readout(self, text: str = "") -> None:
        """Show the values under the mouse. Without text, the tool's hint returns."""
        self._readout = text
        if text:
            self.clearMessage()
        self._show_hint()

    def _show_hint(self) -> None:
        """Without a read-out, the hint of the tool in hand. A passing message has the place to itself."""
        document = self.presenter.document
        text = self._readout or TOOLS[document.tool.name].hint
        if not self._readout and document.tool.name == "select" and not document.view.knots:
            text = "Drag to turn it. Shape it with a brush, or choose View > Show > Knots and drag those"
        if document.selection.connecting:
            text = "Now click the domain that the blue region should copy; Esc lets it go"
        if document.state.unfinished and isinstance(document.model, Erodible) and document.model.carving:
            text = self._readout or "Carving the land again. You can go on working"
        self.hint.setText("" if self.currentMessage() else text)

    def refresh(self) -> None:
        frame, theory = self.presenter.frame, self.reporter.theory
        document = self.presenter.document
        self.busy.setVisible(
            bool(self.presenter.worker.busy or document.state.unfinished) and not document.in_gesture
        )
        if frame is None:
            return
        parts = [shape_text(frame.size) + " points" * (len(frame.size) == 1)]
        if (times := self.presenter.document.vertical) and frame.model.n == 2:
            parts += [scale_text(times)] * bool(frame.view.vertical or has_true_scale(frame.units))
        if theory:
            parts.append(dimension_text(theory.dimension, theory.estimate))
            parts.append(SMOOTHNESS.get(theory.smoothness, f"smooth (C{theory.smoothness})"))
            with_tooltip(self.facts, "Facts", theory.dimension.reason)
        report, step = self.reporter.convergence, document.view.steps
        if report and report.change is None and step is not None and step < len(report.worst):
            # That a step is exact at the samples would suggest that nothing is left to add.
            parts.append(distance_text(report, step, distance_unit(document)))
        else:
            parts.append(frame.accuracy)
        self.facts.setText(" · ".join(filter(None, parts)))
