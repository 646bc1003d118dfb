import numpy as np
import pytest
import pyvista
from PIL import Image
from PySide6.QtTest import QTest

from fifstudio.appearance.view import View
from fifstudio.gui.files.examples import examples, load_example
from fifstudio.scene.framing import make_frame
from fifstudio.scene.surfaces import Resolution
from tests.support.cases import case
from tests.support.driver import LEFT, Key, changed_share, coloured_share, in_detail


@pytest.mark.parametrize(
    "title",
    ["Curve", "Volume", "Four axes", "Surface from curves", "Bi-affine surface", "Volume from curves"],
)
def test_a_starter_is_edited_stepped_saved_reopened_and_exported(studio, tmp_path, title):
    studio.command(f"new.{title}")
    before = studio.picture()
    assert coloured_share(before) > 0.002
    studio.type_in_cell(2, 1, "60")
    assert changed_share(before, studio.picture()) > 0.002
    model = studio.model
    studio.command("first")
    studio.command("forward")
    studio.save_as(tmp_path / "a.fifproj")
    studio.command("example.table1")
    studio.open(tmp_path / "a.fifproj")
    studio.export(tmp_path / "a.npy", "NumPy", Resolution="7")
    assert np.array_equal(np.load(tmp_path / "a.npy"), model.sample(7, steps=1))
    assert "dimension" in studio.window.status.facts.text()


def test_a_curve_is_a_flat_plot_with_earlier_steps_behind(studio, tmp_path):
    studio.show(case("curve-uneven"))
    studio.window.transport.go(3)
    studio.settle()
    assert studio.window.viewport.currentWidget() is studio.find("Curve view")
    assert [series.name for series in studio.frame.chart.series] == [
        "step 0",
        "step 1",
        "step 2",
        "f",
        "knots",
    ]
    for suffix, format in (("csv", "CSV"), ("svg", "SVG"), ("png", "PNG picture")):
        studio.export(tmp_path / f"a.{suffix}", format)
    assert (tmp_path / "a.csv").read_text().startswith("x,f\n0.0,12.0\n")
    assert np.asarray(Image.open(tmp_path / "a.png")).shape == (1200, 1600, 3)


def test_a_volume_has_layers_slices_and_an_isosurface(studio, tmp_path):
    studio.show(case("volume-recurrent"))
    QTest.keyClick(studio.find("Layer along z"), Key.Key_Up)
    studio.type_in_cell(1, 2, "3.5")
    assert studio.model.values[1, 0, 1] == 3.5
    before = studio.picture()
    for name in ("Slice z", "Level"):
        QTest.keyClick(studio.find(name), Key.Key_PageUp)
        assert changed_share(before, before := studio.picture()) > 0.005
    studio.click("Show Isosurface")
    assert changed_share(before, studio.picture()) > 0.02
    studio.export(tmp_path / "a.vti", "VTK volume", Resolution="9")
    studio.export(tmp_path / "a.vtp", "VTK mesh", Resolution="17")
    assert np.array_equal(pyvista.read(tmp_path / "a.vti")["value"], studio.model.sample(9).ravel())
    assert pyvista.read(tmp_path / "a.vtp").n_cells > 500


def test_a_slider_fixes_the_fourth_axis(studio, tmp_path):
    studio.show(case("volume-four-axes"))
    QTest.keyClick(studio.find("Fixed w"), Key.Key_End)
    studio.export(tmp_path / "a.vti", "VTK volume", Resolution="3")
    assert np.array_equal(pyvista.read(tmp_path / "a.vti")["value"], studio.model.values[2].ravel())


@in_detail
def test_switching_to_a_product_keeps_the_data_and_each_axis_has_its_curves(studio):
    values = studio.model.values
    studio.choose("Construction", "Product")
    assert studio.model.kind == "product" and studio.model.values is values
    studio.choose("Curves", "Smooth")
    studio.find("Axes").setCurrentIndex(1)
    studio.choose("Curves", "Spline")
    assert studio.model.curves[0].rate > 0 == studio.model.curves[1].rate and studio.model.smoothness() == 1
    studio.click("Show or hide a basis function")
    studio.type("Knot along x", "1")
    studio.settle()
    assert np.flatnonzero(studio.frame.relief[::32, ::32]).tolist() == [11]
    studio.choose("Construction", "Grid")
    assert studio.model.values is values and studio.document.view.mode == "graph"


@pytest.mark.parametrize("name", ["surface-table1", "curve-affine"])
def test_the_attractor_as_a_set(studio, name):
    studio.show(case(name))
    studio.command("mode.set")
    assert studio.window.data.table.sheet.title == "P"
    assert {studio.cell(0, column) for column in range(10)} <= {"0", "0.25", "0.1"}
    studio.command("first")
    box = studio.picture()
    studio.type("Outline", "0 0 0; 1 0,5 1" if studio.model.n == 2 else "0 0; 1 0,5")
    assert changed_share(box, studio.picture()) > 0.002
    assert "from 0 to 1" in studio.type("Outline", "0 7").complaint.text()
    studio.command("mode.chaos")
    few = coloured_share(studio.picture())
    studio.command("limit")
    assert coloured_share(studio.picture()) > 1.5 * few > 0


def test_a_script_gives_a_model_that_is_shown_but_not_saved(studio, tmp_path):
    studio.command("new.own")
    assert coloured_share(studio.picture()) > 0.1 and callable(studio.model.B)
    studio.save_as(tmp_path / "a.fifproj")
    assert "Python function" in studio.banner
    (tmp_path / "mine.py").write_text(
        "import fifstudio\nmodel = fifstudio.GridModel([[0, 1, 2]], [0, 1, 0], 2)\n"
    )
    studio.choosing_file(tmp_path / "mine.py")
    studio.command("script")
    studio.settle()
    assert "line 2" in studio.banner and "converge" in studio.banner


def test_the_gallery_opens_an_example(studio):
    def pick(gallery):
        assert gallery.pictures.count() == len(examples())
        QTest.keyClick(gallery.pictures, Key.Key_Right)
        assert gallery.notice.text() == examples()[1].notice
        QTest.mouseClick(gallery.ok, LEFT)

    with studio.answering(pick):
        studio.command("gallery")
    studio.settle()
    assert studio.document.name == examples()[1].title


@pytest.mark.slow
@pytest.mark.parametrize("example", examples(), ids=lambda example: example.name)
def test_every_example_has_a_frame_and_a_thumbnail(example):
    project = load_example(example.name)
    assert np.isfinite(
        make_frame(project.model, View.restored(project.view, project.model), Resolution.of(33)).bounds
    ).all()
    assert coloured_share(np.asarray(Image.open(example.thumbnail)).astype(int)) > 0.002


def test_triangles_on_a_grid_give_their_table_back(studio):
    values = studio.model.values
    studio.choose("Construction", "Triangles")
    studio.choose("Construction", "Mirrored")
    assert studio.model.kind == "mirrored" and np.array_equal(studio.model.values, values)
