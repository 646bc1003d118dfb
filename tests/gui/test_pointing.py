import re

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from fifstudio.models import model_through
from tests.support.cases import case
from tests.support.driver import CTRL, LEFT, Key, changed_share, in_detail

UP = QPoint(0, -40)


def marks(studio):
    return studio.picture(studio.window.viewport)


def flat(studio, knots=41):
    studio.show(model_through([np.linspace(0, 100, knots)] * 2, np.zeros((knots, knots))))


def test_hovering_reads_true_values(studio):
    studio.hover(studio.over(230, 40))
    studio.wait(lambda: "z =" in studio.window.status.hint.text())
    x, y, z = map(float, re.findall(r"= (\S+)", studio.window.status.hint.text()))
    assert (x, y) == pytest.approx((230, 40), abs=2.5)
    assert z == pytest.approx(studio.model([x, y]), abs=0.05)


def test_a_knot_and_its_cell_select_each_other(studio):
    before = marks(studio)
    studio.click_at(studio.over(192, 64))
    assert studio.window.data.view.current == (2, 4)
    assert changed_share(before, marks(studio)) > 0
    studio.click_cell(1, 2)
    assert studio.document.selection.knots == (1,)
    assert not studio.document.modified


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "place", "knot"),
    [
        ("surface-table1", (192, 64), 8),
        ("curve-uneven", (0.6,), 1),
        ("product-smooth", (3, 0), 3),
        ("mirrored-surface", (4, 0), 4),
        ("simplex-polygon", (2, 0), 2),
        ("quadratic-figure2", (0.5,), 1),
    ],
)
@in_detail
def test_a_dragged_knot_follows_the_mouse_and_undoes_at_once(viewer, name, place, knot):
    viewer.show(model := case(name))
    start = viewer.over(*place)
    viewer.drag(viewer.canvas, start, start + UP / 2, release=False)
    viewer.wait(lambda: viewer.frame.model is not model)
    assert not viewer.document.history.done
    QTest.mouseRelease(
        viewer.window.windowHandle(), LEFT, pos=viewer.canvas.mapTo(viewer.window, start + UP / 2)
    )
    assert np.flatnonzero(viewer.model.values != model.values).tolist() == [knot]
    assert viewer.model.values.flat[knot] > model.values.flat[knot]
    if model.n == 2:
        assert abs(viewer.over(*place).y() - (start + UP / 2).y()) <= 2
    viewer.document.undo()
    assert viewer.model is model


def test_dragging_on_a_quadratic_surface_keeps_it_joined_up(viewer):
    viewer.show(model := case("quadratic-linear-surface"))
    viewer.drag(viewer.canvas, viewer.over(2, 0), viewer.over(2, 0) + UP)
    assert (viewer.model.values[:, 2] > model.values[:, 2]).all()


def test_several_knots_move_together(studio):
    before = studio.model.values
    studio.drag(
        studio.canvas, studio.over(192, 0) - QPoint(15, 12), studio.over(256, 0) + QPoint(15, 15), keys=CTRL
    )
    assert sorted(studio.document.selection.knots) == [3, 4]
    studio.click_at(studio.over(0, 0), CTRL)
    studio.drag(studio.canvas, studio.over(256, 0), studio.over(256, 0) + UP)
    rise = (studio.model.values - before).ravel()
    assert np.flatnonzero(rise).tolist() == [0, 3, 4] and np.ptp(rise[[0, 3, 4]]) < 1e-9
    QTest.keyClick(studio.canvas, Key.Key_PageDown)
    assert 0 < studio.model.values[0, 0] - before[0, 0] < rise[0]


def test_orbiting_never_edits(studio):
    studio.drag(studio.canvas, studio.over(230, 30), studio.over(192, 64))
    flat(studio)
    studio.command("show.knots")
    studio.drag(studio.canvas, studio.over(50, 50), studio.over(50, 50) + UP)
    assert studio.document.view.elevation < 30
    assert not studio.document.modified and not studio.document.selection.knots


@pytest.mark.slow
@pytest.mark.parametrize(
    "tool", ["select", "raise", "lower", "smooth", "flatten", "ridge", "valley", "paint", "profile", "zoom"]
)
def test_escape_cancels_a_gesture(viewer, tool):
    viewer.document.set_tool(name=tool)
    model, view, end = viewer.model, viewer.document.view, viewer.over(120, 30)
    viewer.drag(viewer.canvas, viewer.over(192, 64), end, release=False)
    assert viewer.window.viewport.pointer.gesture
    viewer.escape_and_release(viewer.canvas, end + UP)
    viewer.settle()
    assert viewer.model is viewer.frame.model is model and not viewer.document.history.done
    assert viewer.document.view == view and viewer.document.selection.profile is None


def test_brushes_raise_smooth_and_lower_softly(studio):
    flat(studio)
    QTest.keyClick(studio.window.windowHandle(), Key.Key_B)
    studio.drag(studio.canvas, studio.over(30, 50), studio.over(70, 50))
    hill = studio.model.values
    assert hill[20, 20] > hill[17, 20] > 0 == hill[5, 20] == hill.min()
    studio.command("tool.smooth")
    studio.drag(studio.canvas, studio.over(40, 50), studio.over(60, 50))
    smoothed = studio.model.values
    assert smoothed[20, 20] < hill[20, 20]
    studio.command("tool.lower")
    studio.click_at(studio.over(80, 15))
    assert studio.model.values[6, 32] < 0
    assert [edit.label for edit in studio.document.history.done] == ["Raise", "Smooth", "Lower"]


def test_roughness_is_painted_on_the_surface_and_on_the_map(studio):
    before = studio.model.scaling
    studio.command("tool.paint")
    QTest.keyClick(studio.find("Roughness s"), Key.Key_End)
    QTest.keyClick(studio.find("Brush size"), Key.Key_Home)
    studio.drag(studio.canvas, studio.over(150, 20), studio.over(235, 20))
    assert studio.model.scaling[0].tolist() == [0.45, 0.55, -0.95, 0.95]
    assert np.array_equal(studio.model.scaling[1:], before[1:])
    heat = studio.find("Scaling map")
    ends = [heat.area(3, column).center().toPoint() for column in (0, 3)]
    studio.drag(heat, *ends, release=False)
    studio.escape_and_release(heat, ends[0])
    assert np.array_equal(studio.model.scaling[3], before[3])
    studio.drag(heat, *ends)
    assert studio.model.scaling[3].tolist() == [-0.95, -0.95, 0.95, 0.95]
    assert len(studio.document.history.done) == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "place"),
    [("product-smooth", (2.6, 0.4)), ("mirrored-surface", (3.6, 0.3)), ("simplex-coplanar", (2.7, 0.3))],
)
def test_other_kinds_take_paint(viewer, name, place):
    viewer.show(model := case(name))
    viewer.document.set_tool(name="paint")
    viewer.click_at(viewer.over(*place))
    assert np.abs(viewer.model.sample(40) - model.sample(40))[~np.isnan(model.sample(40))].max() > 0.01


def test_a_region_shows_its_domain_and_connects_to_another(studio):
    before = marks(studio)
    studio.click_at(studio.over(230, 25))
    assert changed_share(before, marks(studio)) > 0.02
    shown = studio.find("Connection map")
    assert (shown.marked, shown.framed) == ((0, 3), (range(2, 4), range(2)))
    studio.command("tool.connect")
    studio.click_at(studio.over(40, 20))
    assert studio.model.connection[:4].tolist() == [2, 1, 4, 1]
    studio.click_at(studio.over(40, 20))
    QTest.keyClick(studio.canvas, Key.Key_Escape)
    studio.click_at(studio.over(230, 25))
    assert len(studio.document.history.done) == 1


def test_connection_presets(panels):
    panels.click("Own")
    assert np.array_equal(panels.model.layout.connection, panels.model.layout.home)
    panels.click("One")
    assert set(panels.model.connection) == {1}
    panels.click("Random")
    first = panels.model.connection
    panels.click("Random")
    assert np.array_equal(panels.model.connection, first) and len(set(first)) > 2
    panels.click("Whole box")
    assert panels.model.layout.count == 1


def test_a_dragged_line_gives_a_profile_that_can_be_saved(studio, tmp_path):
    studio.command("view.Top")
    studio.command("tool.profile")
    studio.drag(studio.canvas, studio.over(100, 20), studio.over(248, 70))
    studio.settle()
    line = studio.document.selection.profile
    assert np.allclose(line, [(100, 20), (248, 70)], atol=4)
    for name in ("a.csv", "a.svg"):
        studio.choosing_file(tmp_path / name)
        studio.click("Save profile")
        studio.settle()
    heights = np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1)[:, 1]
    assert np.array_equal(heights, studio.model(np.linspace(*line, 1025)))
    assert ">distance<" in (tmp_path / "a.svg").read_text()


def test_flat_data_keeps_its_scale_under_the_first_stroke(viewer):
    flat(viewer)
    viewer.document.set_tool(name="raise")
    viewer.click_at(viewer.over(50, 50))
    viewer.settle()
    assert np.argmax(viewer.model.values) == viewer.model.values.size // 2
    assert viewer.model.values.max() < viewer.canvas.height_span / 10
