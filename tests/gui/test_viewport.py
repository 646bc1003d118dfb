import re
import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

from fifstudio.core import checkpoint
from fifstudio.gui.jobs import presenter
from tests.support.driver import Key, changed_share, coloured_share, in_detail


@in_detail
def test_it_opens_on_table_1(studio):
    assert coloured_share(studio.picture()) > 0.12
    assert (
        studio.window.status.facts.text()
        == "129 × 129 · model’s dimension 2.150 · continuous · exact at these samples"
    )
    assert studio.window.viewport.width() > 1366 / 2


def test_each_switch_and_view_changes_the_pixels(studio):
    studio.command("panel.View")
    actions = [
        lambda n=n: studio.click(n) for n in ("Knots", "Grid lines", "Domain outlines", "Axes and colour bar")
    ]
    actions += [lambda: studio.choose("Colours", "magma"), lambda: studio.choose("Colour by", "Last step")]
    actions += [
        lambda: QTest.keyClick(studio.find("Relief"), Key.Key_PageUp),
        lambda: studio.click("Wireframe"),
    ]
    actions += [lambda n=n: studio.command(n) for n in ("view.Top", "view.Front", "view.Side", "theme.Dark")]
    before = studio.picture()
    for action in actions:
        action()
        after = studio.picture()
        assert changed_share(before, after) > 0.001
        before = after
    assert before[0, 0].max() < 80
    assert not studio.document.modified


def test_dragging_the_background_orbits(studio):
    before = studio.picture()
    studio.drag(studio.window.viewport.view_3d, QPoint(60, 90), QPoint(160, 110))
    assert studio.document.view.azimuth == pytest.approx(-106)
    assert changed_share(before, studio.picture()) > 0.1


@in_detail
def test_stepping_scrubbing_and_playing(studio):
    assert studio.window.transport.position.text() == "Limit"
    studio.command("first")
    studio.command("forward")
    studio.command("forward")
    assert studio.window.transport.position.text() == "Step 2"
    studio.settle()
    assert np.array_equal(studio.frame.relief, studio.model.sample(129, steps=2))
    QTest.keyClick(studio.find("Step"), Key.Key_Left)
    studio.choose("Start", "noise")
    studio.settle()
    assert np.array_equal(studio.frame.relief, studio.model.sample(129, steps=1, start="noise"))
    assert "Step 1 is about" in studio.window.convergence.caption.text()
    studio.type("Steps", "3")
    studio.command("limit")
    seen = []
    studio.window.presenter.framed.connect(lambda frame, fresh: fresh and seen.append(frame.view.steps))
    studio.command("play")
    studio.wait(lambda: None in seen)
    assert seen == [0, 1, 2, 3, None]
    studio.command("play")
    studio.command("play")
    assert not studio.window.transport.playing and studio.document.view.steps == 0


@pytest.mark.parametrize("convergence_seen", [True], ids=["seen"])
def test_the_convergence_is_found_only_for_a_plot_in_front_or_a_step_on_display(studio):
    reporter, docks = studio.window.reporter, studio.window.docks
    for want in (lambda: studio.command("first"), lambda: docks.reveal("Convergence")):
        docks.reveal("Profile")
        studio.show(studio.model.replace(scaling=0.5))
        assert reporter.theory and reporter.convergence is None
        want()
        studio.wait(lambda: reporter.convergence)
        assert reporter.convergence.rate == pytest.approx(0.5)


@pytest.mark.parametrize("convergence_seen", [True], ids=["seen"])
def test_the_plot_shows_falling_changes_under_the_bound(studio):
    panel = studio.window.convergence
    changes, _, bounds = (curve.getData()[1] for curve in panel.plot.curves)
    assert len(changes) == 11 and np.allclose(np.diff(changes), np.log10(0.85))
    assert (changes <= bounds).all()


@in_detail
def test_frames_come_coarse_to_fine_and_never_stale(studio, monkeypatch):
    make_frame, stuck, shown = presenter.make_frame, threading.Event(), []

    def hangs_on_one(model, view, detail, units):
        while model.values[0, 0] == 1:
            stuck.set()
            checkpoint()
        return make_frame(model, view, detail, units)

    monkeypatch.setattr(presenter, "make_frame", hangs_on_one)
    studio.window.presenter.framed.connect(
        lambda frame, _: shown.append((frame.model.values[0, 0], frame.size[0]))
    )
    studio.type_in_cell(1, 1, "1")
    studio.wait(stuck.is_set)
    studio.type_in_cell(1, 1, "2")
    studio.settle()
    assert shown == [(2, 65), (2, 129)]


@in_detail
def test_a_frame_finished_just_before_an_edit_is_dropped(studio, monkeypatch):
    make_frame, made, shown = presenter.make_frame, threading.Event(), []

    def announces(model, view, detail, units):
        if detail.mesh > 65:
            made.set()
        return make_frame(model, view, detail, units)

    monkeypatch.setattr(presenter, "make_frame", announces)
    studio.window.presenter.framed.connect(lambda frame, _: shown.append(frame.model.rate))
    studio.document.edit("First", lambda model: model.replace(scaling=0.1))
    assert made.wait(60)
    studio.document.edit("Second", lambda model: model.replace(scaling=0.2))
    studio.settle()
    assert set(shown) == {0.2}


def test_a_workers_failure_is_shown(studio, monkeypatch):
    monkeypatch.setattr(presenter, "make_frame", lambda *_: 1 / 0)
    studio.type_in_cell(1, 1, "1")
    studio.settle()
    assert "ZeroDivisionError" in studio.banner
    assert coloured_share(studio.picture()) > 0.1


def test_menus_are_short_and_no_two_commands_share_a_key(studio):
    commands = studio.window.commands
    keys = [key.toString() for id in commands.ids() for key in commands[id].shortcuts() if key.toString()]
    assert len(keys) == len(set(keys))
    for menu in (studio.window.menuBar(), *studio.window.findChildren(QMenu)):
        letters = [
            letter.lower() for action in menu.actions() for letter in re.findall(r"&(\w)", action.text())
        ]
        assert len(letters) == len(set(letters)), letters
        assert sum(not action.isSeparator() for action in menu.actions()) <= 20


def test_the_plot_its_table_and_the_status_bar_give_the_true_distance(studio, tmp_path):
    studio.document.set_view(steps=10)
    studio.settle()
    panel = studio.window.convergence
    assert "4.74 from the limit" in studio.window.status.facts.text()
    assert "provably within 4.93" in panel.caption.text() and "Rate 0.85" in panel.caption.text()
    studio.choosing_file(tmp_path / "steps.csv")
    studio.click("Save convergence")
    studio.settle()
    header, *rows = (tmp_path / "steps.csv").read_text().splitlines()
    assert header == "step k,worst,RMS (est.),bound" and rows[10].startswith("10.0,4.73")
