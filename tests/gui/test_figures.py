import numpy as np
import pytest
from PIL import Image, ImageSequence
from PySide6.QtCore import QPoint
from PySide6.QtGui import QGuiApplication

from tests.support.cases import case
from tests.support.driver import changed_share, coloured_share, in_detail, pixels_of


def zoom_to(studio, factor):
    def answer(dialog):
        studio.type("Centre x", "0.3", dialog, enter=False)
        studio.type("Magnification", factor, dialog)

    with studio.answering(answer):
        studio.command("zoom.to")
    studio.settle()


@in_detail
def test_a_dragged_window_is_computed_afresh_and_exported(studio, tmp_path):
    studio.command("tool.zoom")
    studio.drag(studio.canvas, studio.over(150, 10), studio.over(240, 90))
    window = studio.document.view.window
    assert np.allclose(window, [(150, 240), (10, 90)], atol=4)
    studio.settle()
    assert np.array_equal(studio.frame.relief, studio.model.sample(129, window))
    studio.export(tmp_path / "a.npy", "NumPy", Resolution="9x9")
    assert np.array_equal(np.load(tmp_path / "a.npy"), studio.model.sample(9, window))
    studio.click_at(studio.over(220, 20))
    assert np.ptp(studio.document.view.window, axis=1) == pytest.approx(np.ptp(window, axis=1) / 4)
    studio.click("Back")
    assert studio.document.view.window == window
    studio.click("Whole model")
    assert studio.document.view.window is None


@pytest.mark.parametrize("name", ["product-table1", "curve-affine"])
def test_a_million_times_is_still_rough_and_the_end_of_floating_point_is_told(studio, name):
    studio.show(case(name))
    zoom_to(studio, "1e6")
    assert np.ptp(studio.frame.bounds[0]) == pytest.approx(1e-6)
    assert coloured_share(studio.picture()) > 0.005 and not studio.banner
    zoom_to(studio, "8e12")
    assert "running out" in studio.banner
    window = studio.document.view.window
    studio.command("zoom.in")
    assert "has run out" in studio.banner and studio.document.view.window == window


@in_detail
def test_the_classical_interpolant_stands_beside_it_with_a_linked_camera(studio):
    studio.command("show.compare")
    left, right = np.array_split(studio.picture(), 2, axis=1)
    assert np.array_equal(studio.frame.twin.relief, studio.model.sample(129, steps=0))
    assert min(coloured_share(left), coloured_share(right)) > 0.05
    studio.drag(studio.canvas, QPoint(40, 120), QPoint(140, 120))
    assert changed_share(right, np.array_split(studio.picture(), 2, axis=1)[1]) > 0.05
    studio.show(case("curve-uneven"))
    studio.command("show.compare")
    studio.settle()
    assert studio.frame.chart.series[0].name == "classical (s = 0)"


def film(studio, path, subject, format, seconds):
    def fill(dialog):
        studio.choose("Film", subject, dialog)

    studio.export(path, format, fill=fill, Width="200", Height="150", Seconds=seconds)


@pytest.mark.parametrize("name", ["surface-table1", "curve-affine"])
def test_the_convergence_as_a_gif(studio, tmp_path, name):
    studio.show(case(name))
    studio.type("Steps", "2")
    film(studio, tmp_path / "a.gif", "Convergence", "Looping", "0.2")
    with Image.open(tmp_path / "a.gif") as gif:
        frames = [np.asarray(frame.convert("RGB")).astype(int) for frame in ImageSequence.Iterator(gif)]
    assert np.shape(frames) == (4, 150, 200, 3) and changed_share(frames[0], frames[-1]) > 0.02


def test_a_turntable_as_numbered_pngs(studio, tmp_path):
    film(studio, tmp_path / "turn.png", "Turntable", "Numbered", "4/30")
    frames = [np.asarray(Image.open(tmp_path / f"turn-00{i}.png")).astype(int) for i in range(4)]
    assert all(changed_share(frames[i - 1], frames[i]) > 0.05 for i in range(4))


def test_the_view_goes_to_the_clipboard(studio):
    studio.watching = True
    studio.command("copy_view")
    assert np.array_equal(pixels_of(QGuiApplication.clipboard().image()), studio.picture())
    QGuiApplication.clipboard().clear()
