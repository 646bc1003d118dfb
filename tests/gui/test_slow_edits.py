"""Nothing that the user does is lost, while a slow edit runs or by a switch of construction."""

import threading

import numpy as np
import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import fifstudio
from fifstudio.core import checkpoint
from fifstudio.models.seamless.carving import Carving
from fifstudio.models.seamless.matching import Matcher
from tests.support.driver import CTRL, LEFT, Key


@pytest.fixture
def first():
    heights = np.random.default_rng(0).normal(size=(9, 9)).cumsum(0)
    return fifstudio.Project(fifstudio.refine(heights, style="hills"))


@pytest.fixture
def gate(first, monkeypatch):
    """Holds all matching back until it is set."""
    gate, matched = threading.Event(), Matcher.matched

    def held(*arguments):
        while not gate.wait(0.005):
            checkpoint()
        return matched(*arguments)

    monkeypatch.setattr(Matcher, "matched", held)
    return gate


def labels(driver):
    return [edit.label for edit in driver.document.history.done]


def undo(studio):
    QTest.keyClick(studio.window.windowHandle(), Key.Key_Z, CTRL)


def test_what_is_set_while_detail_is_added_stays(studio, gate):
    def answer(dialog):
        studio.click("Style Terraces", dialog)
        QTest.mouseClick(dialog.ok, LEFT)

    with studio.answering(answer):
        studio.command("detail")
    QTest.keyClick(studio.find("Gain 2"), Key.Key_Home)
    studio.type("Hurst exponent", "0.6")
    studio.wait(lambda: len(labels(studio)) == 2)
    studio.type_in_cell(3, 3, "12")
    gate.set()
    studio.settle()
    model = studio.model
    assert model.style.name == "terraces" and model.gains[1] == 0 and model.values[2, 2] == 12
    assert model.hurst() == pytest.approx(0.6, abs=1e-3) and not studio.banner
    assert "on top of" in studio.window.status.currentMessage()


def test_slow_edits_are_made_in_order(panels, gate):
    for name in ("Style Dunes", "Style Terraces", "Shuffle"):
        panels.click(name)
    gate.set()
    panels.settle()
    assert labels(panels) == ["Style", "Style", "Shuffle"] and panels.model.style.name == "terraces"


def test_a_slow_edit_waits_for_the_end_of_a_gesture(panels, gate):
    panels.click("Shuffle")
    task = panels.window.tasks.running[0]
    panels.document.preview("Equaliser", lambda model: model.replace(gains=0.5))
    panels.document.frame_drawn()
    gate.set()
    panels.wait(lambda: not task.worker.busy)
    assert panels.document.in_gesture
    panels.document.finish_gesture()
    panels.settle()
    assert labels(panels) == ["Equaliser", "Shuffle"] and panels.model.gains.tolist() == [0.5]


def save_while_shuffling(studio, path):
    """Give a function that says whether the file holds the shuffle."""
    before = studio.model.connection
    studio.click("Shuffle")
    studio.choosing_file(path)
    studio.command("save")
    assert "Waiting for Shuffle" in studio.window.status.currentMessage()
    return lambda: not np.array_equal(fifstudio.load(path).model.connection, before)


def test_a_save_waits_for_the_slow_edit_before_it_and_another_project_for_both(studio, gate, tmp_path):
    is_shuffled = save_while_shuffling(studio, tmp_path / "a.fifproj")
    studio.window.files.begin(other := fifstudio.Project(fifstudio.GridModel.through([range(3)], [0, 1, 0])))
    gate.set()
    studio.wait(lambda: studio.model is other.model)
    studio.settle()
    assert is_shuffled()


def test_quitting_without_a_slow_edit_still_saves(studio, gate, tmp_path):
    is_shuffled = save_while_shuffling(studio, tmp_path / "a.fifproj")
    with studio.answering(lambda box: QTest.mouseClick(box.button(box.StandardButton.Yes), LEFT)):
        studio.window.close()
    studio.wait(lambda: not studio.window.isVisible())
    assert not is_shuffled()


def test_many_tasks_do_not_widen_the_window(studio, gate):
    width = studio.window.width()
    shuffle = studio.find("Shuffle")
    for _ in range(7):
        QTest.mouseClick(shuffle, LEFT)
    assert len(studio.window.tasks.running) == 7
    QApplication.processEvents()
    assert studio.window.minimumSizeHint().width() <= width


def test_a_slow_edit_that_no_longer_applies_says_so(panels, gate):
    panels.click("Shuffle")
    panels.choose("Construction", "Grid")
    panels.settle()
    assert "construction changed" in panels.banner and panels.model.kind == "grid"


def test_undo_takes_back_what_was_done_last_even_if_that_is_still_running(studio, gate):
    studio.click("Shuffle")
    assert studio.window.commands["undo"].text() == "&Undo shuffle"
    undo(studio)
    assert not studio.window.tasks.running and not studio.window.commands["undo"].isEnabled()
    QTest.keyClick(studio.find("Gain 2"), Key.Key_Home)
    before = studio.model
    studio.click("Shuffle")
    QTest.keyClick(studio.find("Gain 3"), Key.Key_Home)
    undo(studio)
    assert studio.model is before and studio.window.tasks.running
    undo(studio)
    gate.set()
    studio.settle()
    assert studio.model is before and labels(studio) == ["Equaliser"] and not studio.banner


@pytest.mark.parametrize("other", ["Grid", "Points anywhere", "Mirrored"])
def test_switching_back_brings_the_style_and_the_settings(panels, other):
    start = panels.model.replace(gains=[1, 0.5], basis="cubic").tiled()
    panels.show(start)
    for title in (other, "Seamless"):
        panels.choose("Construction", title)
    assert panels.model is start


@pytest.mark.parametrize("more_knots", [False, True])
def test_switching_back_keeps_the_edits_made_meanwhile(panels, more_knots):
    panels.show(panels.model.tiled().replace(gains=0.5, carving=Carving(0.7)))
    panels.choose("Construction", "Grid")
    heights = np.random.default_rng(1).normal(size=(9 + more_knots, 9))
    panels.document.edit(
        "Heights", lambda _: fifstudio.GridModel([range(9), range(len(heights))], heights, 0.3)
    )
    panels.choose("Construction", "Seamless")
    model = panels.model
    assert model.style.name == "hills" and model.gains.tolist() == [0.5] and model.carving.erosion == 0.7
    assert np.array_equal(model.values, heights) and not model.periodic


def test_an_edit_left_unfinished_by_a_switch_is_finished_on_the_way_back(panels, first):
    panels.show(start := fifstudio.refine(first.model, style="hills", erosion=0.5))
    panels.document.edit("Raise", lambda model: model.with_values(model.values + 9 * np.eye(9)))
    panels.document.edit("Construction", lambda model: fifstudio.GridModel.through(model.axes, model.values))
    panels.choose("Construction", "Seamless")
    panels.settle()
    assert (panels.model.connection != start.connection).any()
    assert panels.model.corrections not in (None, start.corrections)
