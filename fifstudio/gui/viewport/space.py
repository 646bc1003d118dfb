"""The 3-D view. It handles the mouse itself, so VTK's own keys and drops do nothing."""

import time
from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent
from pyvistaqt import QtInteractor

from ...models.checks import Array
from ...scene.frames import SpaceFrame
from ...scene.stage import DARK, LIGHT, Stage
from .. import theme
from ..document import Document

# A redraw slower than this makes orbiting jerky, so a coarser frame stands in.
FLUID = 0.06
DEGREES_PER_PIXEL = 0.4
_TURNS = {
    Qt.Key.Key_Left: (-12, 0),
    Qt.Key.Key_Right: (12, 0),
    Qt.Key.Key_Up: (0, -12),
    Qt.Key.Key_Down: (0, 12),
}


class SpaceView(QtInteractor):
    # The frame, and the seconds that drawing it took.
    redrawn = Signal(object, float)

    def __init__(self, document: Document, parent: Any) -> None:
        super().__init__(parent, auto_update=False, multi_samples=0, lighting="none")
        self.setAcceptDrops(False)
        self.setAccessibleName("3-D view")
        self.setMinimumSize(320, 240)
        self.document, self.stage = document, Stage(self.renderer)
        # The frames of the present model, coarse to fine.
        self._frames: list[SpaceFrame] = []
        self._seconds_per_point = 0.0
        self._refit = True
        self._grip: QPointF | None = None
        self._moving = False
        document.opened.connect(self._forget_fit)
        document.view_changed.connect(self._restyle)
        document.edited.connect(self._check_units)

    def _forget_fit(self) -> None:
        self._refit = True

    def refit(self) -> None:
        if self.stage.frame:
            self.stage.fit(self.stage.frame, always=True)
            self.update()

    def _restyle(self) -> None:
        self.update()

    def _check_units(self) -> None:
        if self.stage.units != self.document.state.project.units:
            self.update()

    def show_frame(self, frame: SpaceFrame, fresh: bool) -> None:
        self._frames = [frame] if fresh else [*self._frames[-3:], frame]
        # Under the mouse nothing may move but what is dragged.
        if not self.document.in_gesture:
            self._refit |= self.stage.frame is None or self.stage.frame.model.n != frame.model.n
            self.stage.fit(frame, always=self._refit)
            self._refit = False
        self._choose_frame()

    def _choose_frame(self) -> None:
        fluid = [
            f for f in self._frames if not self._moving or np.prod(f.size) * self._seconds_per_point < FLUID
        ]
        frame = fluid[-1] if fluid else self._frames[0]
        if frame is not self.stage.frame:
            self.stage.show(frame)
            self.update()

    def paintGL(self) -> None:
        if "stage" not in vars(self) or self._closed:
            return
        began, stage = time.perf_counter(), self.stage
        stage.view, stage.units = self.document.view, self.document.state.project.units
        stage.set_backdrop(DARK if theme.is_dark() else LIGHT)
        stage.arrange()
        super().paintGL()
        self.context().functions().glFinish()
        if stage.frame is not None:
            seconds = time.perf_counter() - began
            if stage.frame is self._frames[-1]:
                self._seconds_per_point = seconds / np.prod(stage.frame.size)
            self.redrawn.emit(stage.frame, seconds)

    def pixel(self, position: QPointF) -> Array:
        """A mouse position in the renderer's pixels."""
        return np.array([position.x(), self.height() - position.y()]) * self.devicePixelRatioF()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grip = event.position()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip is None or not self._frames:
            return
        move, self._grip, self._moving = event.position() - self._grip, event.position(), True
        self._choose_frame()
        if (
            event.buttons() & Qt.MouseButton.MiddleButton
            or event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        ):
            eye = self.stage.eye
            shift = np.array([-move.x(), move.y()]) * self.devicePixelRatioF() * eye.pixel @ eye.basis[:2]
            self.document.set_view(pan=tuple(np.clip(self.document.view.pan + shift, -5, 5).tolist()))
        else:
            self._turn(move.x() * DEGREES_PER_PIXEL, move.y() * DEGREES_PER_PIXEL)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._grip, self._moving = None, False
        if self._frames:
            self._choose_frame()

    def _turn(self, right: float, down: float) -> None:
        view = self.document.view
        azimuth, elevation = (
            (view.azimuth - right + 180) % 360 - 180,
            min(max(view.elevation + down, -90), 90),
        )
        self.document.set_view(azimuth=azimuth, elevation=elevation, parallel=False)

    def _zoom(self, notches: float) -> None:
        self.document.set_view(zoom=min(max(self.document.view.zoom * 1.15**notches, 0.2), 40))

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._zoom(event.angleDelta().y() / 120)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if turn := _TURNS.get(Qt.Key(event.key())):
            self._turn(*turn)
        elif event.text() in ("+", "=", "-"):
            self._zoom(-1 if event.text() == "-" else 1)
        else:
            event.ignore()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        event.ignore()

    def enterEvent(self, event: QEvent) -> None:
        event.ignore()

    def leaveEvent(self, event: QEvent) -> None:
        event.ignore()
