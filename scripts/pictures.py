"""Make the gallery's thumbnails and the manual's pictures with the program itself. The screenshots need a display.

.venv/bin/python scripts/pictures.py [thumbnails] [animation] [screenshots]
"""

import sys
import tempfile
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QPoint, QSettings, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from fifstudio import ExportOptions, Project
from fifstudio.analysis.templates import formula_table
from fifstudio.gui.dialogs.new_surface import NewSurfaceDialog
from fifstudio.gui.files.examples import examples, load_example
from fifstudio.gui.window import Window
from fifstudio.paths import RESOURCES
from fifstudio.scene.animation import Film, export_film
from fifstudio.scene.landscapes import SUNLIT, landscape
from fifstudio.scene.pictures import OffscreenRenderer, picture
from fifstudio.scene.subplot import LIGHT

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"


def thumbnails() -> None:
    projects = {example.name: load_example(example.name) for example in examples()}
    # The dialog for a new surface shows two more.
    formula = formula_table("cos(6r) exp(-2r^2) / 2", (33, 33), ((-1, 1), (-1, 1)))
    projects |= {"00-flat": landscape("flat"), "00-formula": Project(formula, view=SUNLIT)}
    for name, project in projects.items():
        view = {"zoom": 1.12, **project.view, "axes": False}
        options = ExportOptions(steps=project.view.get("steps"), pixels=(400, 280))
        image = Image.fromarray(picture(replace(project, view=view), options)).convert("RGB")
        image.save(RESOURCES / "thumbnails" / f"{name}.jpg", quality=88, subsampling=0)


def animation() -> None:
    project = replace(load_example("10-table1"), view={"last_step": 5, "zoom": 1.12})
    film = Film(pixels=(720, 420))
    with closing(OffscreenRenderer(project.units, film.pixels, LIGHT.plain())) as renderer:
        export_film(project, IMAGES / "convergence.gif", film, renderer.draw)


def _photograph(window: Window, widget: QWidget, name: str) -> None:
    for _ in range(3):
        # The panels work out their figures a moment after the picture.
        QTest.qWait(400)
        while not window.idle:
            QTest.qWait(50)
    widget.grab().save(str(IMAGES / f"{name}.png"))


def screenshots() -> None:
    app = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        window = Window(QSettings(f"{folder}/settings.ini", QSettings.Format.IniFormat))
        window.setWindowState(Qt.WindowState.WindowNoState)
        window.resize(1366, 768)
        window.show()
        _photograph(window, window, "window")
        dialog = NewSurfaceDialog(window)
        dialog.show()
        _photograph(window, dialog, "new-surface")
        window.document.open(dialog.outcome()())
        dialog.reject()
        _photograph(window, window, "shaping")
        window.document.set_tool(name="raise")
        QTest.mousePress(window.viewport.view_3d, Qt.MouseButton.LeftButton, pos=QPoint(500, 400))
        QTest.qWait(2200)
        QTest.mouseRelease(window.viewport.view_3d, Qt.MouseButton.LeftButton, pos=QPoint(500, 400))
        _photograph(window, window, "shaping")
        window.document.open(load_example("10-table1"))
        window.document.set_tool(name="select")
        window.document.select(region=7)
        _photograph(window, window.viewport, "region")
        window.shut_down()
    app.quit()


MAKERS: dict[str, Callable[[], None]] = {
    "thumbnails": thumbnails,
    "animation": animation,
    "screenshots": screenshots,
}

if __name__ == "__main__":
    for wanted in sys.argv[1:] or MAKERS:
        MAKERS[wanted]()
