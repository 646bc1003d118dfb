"""The window shows rivers and lakes, and never makes a picture wait for them."""

import numpy as np
import pytest
from PIL import Image
from PySide6.QtTest import QTest

from fifstudio import Project
from fifstudio.project import water
from tests.support.basins import basin
from tests.support.driver import LEFT, Key, in_detail

LOOK = {"colour_map": "desert", "knots": False, "lines": False}


@pytest.fixture
def first():
    return Project(basin(), view=LOOK)


def blue_share(picture):
    return (picture[..., 2] > picture[..., 0] + 50).mean()


@in_detail
def test_water_is_switched_on_measured_and_exported(studio, tmp_path):
    assert blue_share(studio.picture()) < 0.001 and "water" not in studio.document.project.view
    studio.window.docks.reveal("View")
    studio.click("Rivers and lakes")
    assert blue_share(studio.picture()) > 0.005
    assert np.ptp(studio.frame.relief[60:69, 60:69]) == 0
    before = studio.frame.shapes[0].texture.astype(int)
    QTest.keyClick(studio.find("Rivers"), Key.Key_End)
    studio.settle()
    assert blue_share(studio.frame.shapes[0].texture.astype(int)) > blue_share(before)
    assert studio.document.project.view["rivers"] == 1

    studio.window.docks.reveal("Statistics")
    studio.wait(lambda: studio.find("Drains model").text().endswith("%"))
    assert 80 < float(studio.find("Drains data").text().removesuffix("%")) < 95
    studio.export(tmp_path / "a.png", "Water mask", Resolution="65")
    assert np.asarray(Image.open(tmp_path / "a.png"))[32, 32] == 255

    studio.click("Rivers and lakes")
    assert blue_share(studio.picture()) < 0.001 and "water" not in studio.document.project.view


@pytest.mark.parametrize("detail", [65, 129])
def test_neither_the_first_picture_nor_a_stroke_waits_for_water(detail, studio, monkeypatch):
    frames, searches, find = [], [], water.find_water
    studio.window.presenter.choose_detail(detail)
    studio.settle()
    studio.window.presenter.framed.connect(lambda frame, _: frames.append(frame))
    monkeypatch.setattr(water, "find_water", lambda *given: searches.append(1) or find(*given))
    studio.show(basin(), view={**LOOK, "water": True})
    old = studio.frame.water
    assert frames[0].water is None and old.lakes.count == len(searches) == 1

    studio.command("tool.raise")
    start, end, before = studio.over(200, 200), studio.over(260, 160), studio.model
    studio.drag(studio.canvas, start, end, release=False)
    studio.wait(lambda: studio.frame.model is not before)
    assert studio.frame.water is old and len(searches) == 1
    QTest.mouseRelease(studio.window.windowHandle(), LEFT, pos=studio.canvas.mapTo(studio.window, end))
    studio.settle()
    assert studio.frame.water not in (old, None)
