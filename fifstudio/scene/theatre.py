"""One render window: the model's stage, and beside it the classical interpolant's when they are compared."""

from typing import Any

from vtkmodules.vtkRenderingCore import vtkRenderer

from fifstudio.formats import Units
from fifstudio.scene.frames import SpaceFrame
from fifstudio.scene.stage import Backdrop, Stage
from fifstudio.scene.view import View


class Theatre:
    def __init__(self, window: Any, renderer: Any) -> None:
        self.window, self.main = window, Stage(renderer)
        self._twin: Stage | None = None

    def show(self, frame: SpaceFrame) -> None:
        self.main.show(frame)
        if frame.twin and self._twin is None:
            self._twin = Stage(vtkRenderer())
            self._twin.renderer.SetViewport(0.5, 0, 1, 1)
            self.window.AddRenderer(self._twin.renderer)
        self.main.renderer.SetViewport(0, 0, 0.5 if frame.twin else 1, 1)
        if self._twin:
            self._twin.renderer.SetDraw(frame.twin is not None)
            if frame.twin:
                self._twin.show(frame.twin)

    def arrange(self, view: View, units: Units, backdrop: Backdrop | None, guides: bool = True) -> None:
        """Both stages get one view and one scale, which links their cameras. No backdrop is a clear one.

        Without `guides` the axes and the colour bar stay as they were, which is quicker.
        """
        twin = self._twin if self.main.frame and self.main.frame.twin else None
        for stage, caption in ((self.main, "Fractal"), (twin, "Classical (s = 0)")):
            if stage:
                stage.view, stage.units = view, units
                stage.fitted = self.main.fitted
                if stage is twin and view.window and stage.frame:
                    stage.fit(stage.frame, always=True)
                stage.set_backdrop(backdrop)
                stage.arrange()
                if guides:
                    with_bar = stage is (twin or self.main) or bool(view.window)
                    stage.lay_out_guides(caption if twin else "", with_bar)
