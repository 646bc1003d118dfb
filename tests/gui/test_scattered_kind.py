import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest


@pytest.fixture
def start(studio):
    studio.command("new.points")
    studio.settle()
    return studio.model


def test_a_point_is_added_slid_and_deleted_in_a_step_each(studio, start):
    studio.command("tool.point")
    studio.click_at(studio.over(2900, 1100))
    studio.settle()
    added = studio.model
    assert len(added.values) == len(start.values) + 1
    studio.drag(studio.canvas, studio.over(*added.points[-1]), studio.over(2900, 700))
    studio.settle()
    assert (
        studio.model.points[-1, 1] < added.points[-1, 1] - 100 and studio.model.values[-1] == added.values[-1]
    )
    QTest.keyClick(studio.canvas, Qt.Key.Key_Delete)
    assert np.array_equal(studio.model.points, start.points)
    for _ in range(3):
        studio.command("undo")
    assert studio.model is start


def test_a_river_falls_from_one_height_to_the_other(studio, start):
    studio.command("tool.line")
    studio.type("From height", "200")
    studio.type("To height", "-10")
    studio.drag(studio.canvas, studio.over(2100, 1900), studio.over(3200, 900))
    studio.settle()
    river = studio.model.values[np.flatnonzero(studio.model.values == 200)[0] :]
    assert len(river) > 8 and river[-1] == -10 and (np.diff(river) < 0).all()
    studio.command("undo")
    assert studio.model is start


def test_the_table_takes_a_paste_and_the_panel_makes_a_grid(studio, start):
    QGuiApplication.clipboard().setText("1000\t900\t55\n3000\t3100\t66")
    studio.click_cell(len(start.values) - 1, 0)
    QTest.keyClick(QGuiApplication.focusObject(), Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    assert studio.model([[1000, 900], [3000, 3100]]).tolist() == [55, 66]
    studio.type("Smoothing", "500")
    studio.settle()
    assert float(studio.cell(8, 3)) > 0
    studio.choose("Extent", "Near the points")
    studio.click("Style Dunes")
    studio.settle()
    points = studio.model
    studio.click("Convert to a grid")
    studio.settle()
    np.testing.assert_allclose(studio.model.values, points.sample(65))
    studio.command("undo")
    assert studio.model is points and points.detail.style.name == "dunes"
