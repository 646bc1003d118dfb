"""Exports from the window: files, films, plots and the clipboard."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal

from fifstudio.formats import ExportOptions, Units, export
from fifstudio.formats.charts import Chart, export_chart
from fifstudio.gui import theme
from fifstudio.gui.dialogs.export import ExportDialog
from fifstudio.gui.dialogs.film import FILES, FilmDialog
from fifstudio.gui.files import Files
from fifstudio.gui.tasks import Task
from fifstudio.models.progress import checkpoint
from fifstudio.scene.animation import export_film
from fifstudio.scene.frames import Frame
from fifstudio.scene.pictures import OffscreenRenderer, Pixels, picture_frame
from fifstudio.scene.subplot import DARK, LIGHT


class GuiThreadRenderer(QObject):
    """Lets a worker have frames drawn. Only the GUI thread may use OpenGL."""

    _asked = Signal(object, object)

    def __init__(
        self, parent: QObject, units: Units, pixels: tuple[int, int], transparent: bool, plain: bool
    ) -> None:
        super().__init__(parent)
        background = DARK if theme.is_dark() else LIGHT
        background = background.plain() if plain else background
        self._renderer: OffscreenRenderer | None = OffscreenRenderer(
            units, pixels, None if transparent else background
        )
        self._asked.connect(self._draw_now, Qt.ConnectionType.QueuedConnection)

    def draw(self, frame: Frame) -> Pixels:
        picture: Future[Pixels] = Future()
        self._asked.emit(frame, picture)
        while not wait([picture], 0.02).done:
            checkpoint()
        return picture.result()

    def _draw_now(self, frame: Frame, picture: Future[Pixels]) -> None:
        if self._renderer:
            try:
                picture.set_result(self._renderer.draw(frame))
            except Exception as error:
                picture.set_exception(error)

    def close(self) -> None:
        if self._renderer:
            self._renderer.close()
        self._renderer = None
        self.deleteLater()


def _write(files: Files, path: Path, work: Callable[[], object]) -> Task:
    tasks = files.tasks
    return tasks.start(
        f"Exporting {path.name}", work, lambda _: tasks.status.showMessage(f"Exported {path}", 8000)
    )


def choose_and_export(files: Files, key: str | None = None) -> None:
    """`key` is the format to offer first; without it, the one used last."""
    chosen = ExportDialog(files.window, files.document, key or str(files.settings.value("format"))).ask()
    if not chosen or not (path := files.choose_target("Export", {chosen[0].name: chosen[0].suffixes})):
        return
    (exporter, options), project = chosen, files.document.project
    if key is None:
        files.settings.setValue("format", exporter.key)
    renderer = GuiThreadRenderer(
        files.window, project.units, options.pixels, options.transparent, plain=False
    )
    painted: ExportOptions = replace(options, paint=lambda *job: renderer.draw(picture_frame(*job)))
    _write(files, path, lambda: export(project, path, painted, exporter.key)).ended.connect(renderer.close)


def choose_and_film(files: Files) -> None:
    chosen = FilmDialog(files.window, files.document.model).ask()
    if not chosen or not (
        path := files.choose_target("Export an animation", {FILES[chosen[1]]: (chosen[1],)})
    ):
        return
    film, project = chosen[0], files.document.project
    # A gradient would show bands in a GIF's 256 colours.
    renderer = GuiThreadRenderer(files.window, project.units, film.pixels, transparent=False, plain=True)
    _write(files, path, lambda: export_film(project, path, film, renderer.draw)).ended.connect(renderer.close)


def save_chart(files: Files, chart: Chart, name: str) -> None:
    """The suffix decides between a drawing and the numbers."""
    if path := files.choose_target(
        f"Save {name.lower()}", {"SVG drawing": (".svg",), "CSV table": (".csv",)}
    ):
        _write(files, path, lambda: export_chart(chart, path))
