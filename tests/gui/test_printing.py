"""What the window makes for a paper: a figure, the table of maps and the box counts."""

import numpy as np
import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from fifstudio import GridModel, InputError, Project, Units
from fifstudio.appearance.view import View
from fifstudio.core.progress import Cancelled, watching
from fifstudio.scene.framing import make_frame
from fifstudio.scene.pictures import OffscreenRenderer
from fifstudio.scene.render_process import RenderProcess
from fifstudio.scene.subplot import LIGHT
from fifstudio.scene.surfaces import Resolution
from tests.support.driver import CTRL, LEFT, Key


@pytest.fixture
def first():
    return Project(GridModel([np.arange(4) * 1e-8], [0, 2e-9, 1e-9, 3e-9], 0.5), units=Units("m", "m"))


def test_a_figure_a_table_and_box_counts_are_made_from_the_menus(studio, tmp_path):
    def figure(dialog):
        studio.choose("Panels", "Values of the scaling", dialog)
        studio.type("Values", "0.2 7", dialog, enter=False)
        studio.wait(lambda: "“7” cannot be used" in dialog.complaint.text())
        QTest.mouseClick(dialog.ok, LEFT)
        assert dialog.isVisible()
        studio.type("Values", "0.2 0.7", dialog, enter=False)
        studio.type("Height", "60", dialog, enter=False)
        studio.choose("Format", "SVG", dialog)
        studio.wait(lambda: dialog.status.text() == "170 × 60 mm")
        dialog.resize(100, dialog.height())
        assert dialog.preview.visibleRegion().boundingRect() == dialog.preview.rect()
        assert not dialog.preview.pixmap().isNull() and not dialog.complaint.isVisible()
        QTest.mouseClick(dialog.ok, LEFT)

    def maps(dialog):
        studio.wait(dialog.view.model)
        assert dialog.view.model().index(0, 1).data() == "1/3"
        dialog.view.selectRow(0)
        QTest.keyClick(dialog.view, Key.Key_C, CTRL)
        assert QApplication.clipboard().text().startswith("1\t0.333333333333333\t0\t0.5")
        studio.click("Save as LaTeX…", dialog)
        studio.click("Close", dialog)

    for command, answer, name, held in (
        ("figure", figure, "a.svg", "= 0.7"),
        ("maps", maps, "a.tex", "$1/3$"),
    ):
        studio.choosing_file(tmp_path / name)
        with studio.answering(answer):
            studio.command(command)
        studio.settle()
        assert held in (tmp_path / name).read_text()
    assert studio.canvas.plotItem.getAxis("bottom").labelText == "x (nm)"
    studio.command("measure.boxes")
    panel = next(panel for panel in studio.window.inspectors if panel.name == "Dimension")
    studio.wait(lambda: "by counting" in panel.caption.text())
    assert (
        panel.chart.series[-1].name == "theorem" and f"{studio.model.dimension():.3f}" in panel.caption.text()
    )


def test_another_process_draws_the_same_picture_and_can_be_stopped():
    def cancel(done):
        raise Cancelled

    # Its Python function could not be sent.
    model = GridModel([range(3)] * 2, np.outer(range(3), range(3)), 0.4, h=lambda p: p[:, 0] * p[:, 1])
    frame, process = make_frame(model, View(), Resolution.of(9)), RenderProcess()
    here, there = (make(Units(), (90, 70), LIGHT) for make in (OffscreenRenderer, process.renderer))
    try:
        with pytest.raises(Cancelled), watching(cancel):
            there.draw(frame)
        assert np.array_equal(there.draw(frame), here.draw(frame))
        process._process.kill()
        with pytest.raises(InputError, match="could not draw"):
            there.draw(frame)
    finally:
        here.close()
        process.close()
