"""Exports from the window: files, films, plots and the clipboard."""

from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from fifstudio.api.exporting import export
from fifstudio.appearance.charts import Chart
from fifstudio.core.remarks import remarks
from fifstudio.core.units import Units
from fifstudio.gui.files.chooser import FileChooser
from fifstudio.gui.jobs.tasks import Task, Tasks
from fifstudio.gui.state.document import Document
from fifstudio.gui.widgets import theme
from fifstudio.io.export_options import ExportOptions
from fifstudio.io.exporters import Exporter
from fifstudio.io.sources import replaced_source
from fifstudio.io.writers.charts import export_chart
from fifstudio.project.preparing import preparation_line
from fifstudio.project.project import with_view
from fifstudio.scene.pictures import OffscreenRenderer, rendered_by
from fifstudio.scene.render_process import RenderProcess
from fifstudio.scene.subplot import DARK, LIGHT, Background


class Job(NamedTuple):
    path: Path
    exporter: Exporter
    options: ExportOptions
    looks: Mapping[str, object]


class Exports:
    """Asks for the name of each export, and then writes it in the background."""

    def __init__(self, document: Document, tasks: Tasks, chooser: FileChooser) -> None:
        self._document, self._tasks, self._chooser = document, tasks, chooser
        # Only a path that the user chose for this project since it was opened. None comes from a file.
        self.last: Job | None = None
        self._writing: Task | None = None
        document.opened.connect(self._forget)

    def _forget(self) -> None:
        self.last = self._writing = None

    def _start(self, path: Path, work: Callable[[], object]) -> Task:
        def heard() -> list[str]:
            with remarks() as said:
                work()
            return said

        def done(said: list[str]) -> None:
            self._tasks.reported.emit(f"Exported {path}")
            if said:
                self._tasks.remarked.emit(f"{path.name}: {' '.join(said)}")

        return self._tasks.start(f"Exporting {path.name}", heard, done, on_quit="ask")

    def _start_drawing(self, path: Path, work: Callable[[], object]) -> Task:
        process, dark = RenderProcess(), theme.is_dark()

        def renderer(units: Units, pixels: tuple[int, int], wanted: Background | None) -> OffscreenRenderer:
            # A picture of the view has the window's own background.
            return process.renderer(units, pixels, DARK if dark and wanted is LIGHT else wanted)

        def drawing() -> None:
            with closing(process), rendered_by(renderer):
                work()

        return self._start(path, drawing)

    def model(
        self,
        exporter: Exporter,
        options: ExportOptions,
        looks: Mapping[str, object] = {},
        aside: bool = False,
    ) -> None:
        """Export the model. `looks` are settings that the view gets for this export alone.

        An export that is made `aside` does not become the one that Export again repeats.
        """
        project, names = self._document.project, self._document.exported.names
        written, kind = partial(exporter.files, project, options), options.engine or exporter.key
        if path := self._chooser.target(
            "Export", {exporter.name: exporter.suffixes}, written, names.get(kind, "")
        ):
            if not replaced_source(project.sources, [path]):
                names[kind] = path.name
            job = Job(path.absolute(), exporter, options, looks)
            self.last = self.last if aside else job
            self._tasks.after_edits(partial(self._write, job))

    def repeat(self, job: Job) -> None:
        """Write the model as it is now, with no question asked."""

        def write() -> None:
            # The older model might otherwise be the last to arrive.
            self._tasks.abandon(self._writing)
            self._write(job)

        self._tasks.after_edits(write)

    def _write(self, job: Job) -> None:
        (path, exporter, options, looks), finished = job, self._document.to_write()
        task = self._start_drawing(
            path, lambda: export(with_view(finished(), looks), path, options, exporter.key)
        )
        if job is self.last:
            self._writing = task

    def chart(self, chart: Chart, name: str) -> None:
        """Save a chart. The suffix decides between a drawing and the numbers."""
        if path := self._chooser.target(
            f"Save {name.lower()}", {"SVG drawing": (".svg",), "CSV table": (".csv",)}
        ):
            noted = replace(chart, footnote=preparation_line(self._document.state.project))
            self._start(path, lambda: export_chart(noted, path))
