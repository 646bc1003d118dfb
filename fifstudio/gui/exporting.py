"""Exports from the window."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ..formats import Exporter, ExportOptions, Project, export
from ..formats.charts import Chart, export_chart
from ..scene.frames import Frame
from ..scene.pictures import draw_frame, picture_frame
from ..scene.stage import DARK, LIGHT
from . import theme
from .dialogs.export import ExportDialog
from .files import Files


def choose_and_export(files: Files, key: str | None = None) -> None:
    """`key` is the format to offer first; without it, the one used last."""
    chosen = ExportDialog(files.window, files.document, key or str(files.settings.value("format"))).ask()
    if chosen is None:
        return
    exporter, options = chosen
    if path := files.choose_target("Export", {exporter.name: exporter.suffixes}):
        if key is None:
            files.settings.setValue("format", exporter.key)
        start_export(files, files.document.project, path, exporter, options)


def start_export(
    files: Files, project: Project, path: Path, exporter: Exporter, options: ExportOptions
) -> None:
    tasks, title = files.tasks, f"Exporting {path.name}"

    def write(options: ExportOptions) -> None:
        _write(files, path, lambda: export(project, path, options, exporter.key))

    def draw(frame: Frame) -> None:
        # Only the GUI thread may use OpenGL. The frame before and the file after are the workers' part.
        backdrop = DARK if theme.is_dark() and not options.transparent else LIGHT
        pixels = draw_frame(frame, project.units, options, backdrop)
        write(replace(options, paint=lambda project, options: pixels))

    if "transparent" in exporter.options:
        tasks.start(title, lambda: picture_frame(project, options), draw)
    else:
        write(options)


def save_chart(files: Files, chart: Chart, name: str) -> None:
    """The suffix decides between a drawing and the numbers."""
    if path := files.choose_target(
        f"Save {name.lower()}", {"SVG drawing": (".svg",), "CSV table": (".csv",)}
    ):
        _write(files, path, lambda: export_chart(chart, path))


def _write(files: Files, path: Path, work: Callable[[], object]) -> None:
    tasks = files.tasks
    tasks.start(f"Exporting {path.name}", work, lambda _: tasks.status.showMessage(f"Exported {path}", 8000))
