"""Prepares the open scan: from the dialog, or from the banner's offer when a scan opens tilted or spiky."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from fifstudio.core import Array, InputError
from fifstudio.design.preparation import Preparation, Recipe
from fifstudio.design.preparation.advice import Advice, usual_cutoff
from fifstudio.gui.dialogs.prepare import PrepareDialog
from fifstudio.gui.jobs.tasks import Task, Tasks
from fifstudio.gui.jobs.worker import Worker
from fifstudio.gui.state.document import Document
from fifstudio.gui.widgets.banner import Banner
from fifstudio.project import Project
from fifstudio.project.preparing import (
    advice_on,
    height_settings,
    losses,
    preparation_line,
    prepared_heights,
    raw_table,
    recipe_of,
    with_heights,
)

_REMEDIES = {(False, True): "Level it", (True, False): "Remove the spikes", (True, True): "Level and despike"}


class Preparer(QObject):
    def __init__(
        self,
        parent: QWidget,
        document: Document,
        tasks: Tasks,
        banner: Banner,
        show_figures: Callable[[], object],
    ) -> None:
        super().__init__(parent)
        self._parent, self._document, self._tasks, self._banner = parent, document, tasks, banner
        self._show_figures = show_figures
        self._task: Task | None = None
        self._adviser = Worker(self, "advice")
        self._adviser.result.connect(self._offer)
        document.touched.connect(self._adviser.cancel)
        document.opened.connect(self._opened)
        document.edited.connect(self._follow)
        self._opened()

    def _opened(self) -> None:
        self._tasks.abandon(self._task)
        self._seen = self._document.state.project.preparation
        self._advise()

    def _advise(self) -> None:
        project = self._document.state.project
        self._had_gaps = project.model.missing is not None
        if project.sources:
            self._adviser.submit(lambda: filter(None, [advice_on(project)]))

    def _follow(self) -> None:
        """Colours and a scale that were chosen for the raw heights would hide the prepared ones, and the reverse."""
        if (project := self._document.state.project).preparation is not self._seen:
            self._seen = project.preparation
            self._document.set_view(**height_settings(project))
        if self._had_gaps and project.model.missing is None:
            # Stray readings that the gaps hid now stand on the filled ground.
            self._advise()

    def _offer(self, advice: Advice) -> None:
        recipe, notes = advice.recipe, self._document.state.project.notes
        title = _REMEDIES[recipe.despike, bool(recipe.flatten)]
        # The notes on how it was read go on one line, so that they leave room for the scan.
        text = "\n".join(filter(None, [advice.finding, " ".join(notes)]))
        self._banner.show_message(text, remedy=(title, partial(self.apply, recipe)))

    def ask(self) -> None:
        recipe = PrepareDialog(self._parent, self._document.state.project).ask()
        if recipe is not None and recipe != recipe_of(self._document.state.project):
            self.apply(recipe)

    def apply(self, recipe: Recipe) -> None:
        """Prepare the scan in the background, as one undo step."""
        self._tasks.abandon(self._task)
        project = self._document.state.project
        work = partial(prepared_heights, project, recipe)
        self._task = self._tasks.start("Preparing", work, lambda made: self._take(project, *made))

    def _take(self, asked: Project, heights: Array, preparation: Preparation | None) -> None:
        document = self._document
        document.finish_gesture()
        if document.model.values is not asked.model.values:
            self._banner.warn("Prepare: the heights were changed meanwhile, so nothing was done. Try again.")
            return
        try:
            model = with_heights(document.model, raw_table(asked)[0], heights)
        except InputError as error:
            document.report_refusal("Prepare", error)
            return
        lost = losses(document.model, model)
        document.edit_data("Prepare", model, preparation=preparation)
        if preparation:
            self._show_figures()
            text = "\n".join([preparation_line(document.state.project), *lost])
            self._banner.show_message(text, remedy=self._next(preparation))
        elif lost:
            self._banner.show_message("\n".join(lost))

    def _next(self, preparation: Preparation) -> tuple[str, Callable[[], object]]:
        """A profile's roughness is quoted at a cut-off, so that is the next thing to offer."""
        recipe, unit = preparation.recipe, self._document.state.project.units.xy
        cutoff = usual_cutoff(preparation.axes, unit)
        if preparation.raw.ndim == 1 and unit and cutoff and not recipe.cutoff:
            return f"Filter at {cutoff:g} {unit}", partial(self.apply, replace(recipe, cutoff=cutoff))
        return "Change…", self.ask
