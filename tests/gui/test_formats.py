import numpy as np
import pytest
import trimesh
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtTest import QTest

from fifstudio import Units, load
from fifstudio.gui.viewport.curve_view import CurveView
from fifstudio.io.exporters import EXPORTS
from fifstudio.io.readers import table
from tests.support.driver import LEFT, coloured_share


def test_an_ambiguous_file_is_previewed_and_read_another_way(studio, tmp_path):
    (tmp_path / "a.csv").write_text("0,10,20,30\n100,5,-7,3\n200,9,2,8\n300,1,6,4\n")
    studio.open(tmp_path / "a.csv")
    assert "coordinates or heights" in studio.banner

    def answer(dialog):
        studio.wait(dialog.complaint.isVisible)
        studio.choose("Layout", "Coordinates", dialog)
        studio.type("No-data value", "-7", dialog, enter=False)
        studio.wait(dialog.ok.isEnabled)
        assert "3 × 3 values from 1 to 9; 1 missing" in dialog.summary.text()
        assert (dialog.corner.horizontalHeaderItem(2).text(), dialog.corner.item(1, 2).text()) == ("30", "8")
        QTest.mouseClick(dialog.ok, LEFT)

    with studio.answering(answer):
        QTest.mouseClick(studio.window.banner.remedy, LEFT)
    assert studio.model.box == ((10, 30), (100, 300)) and np.isnan(studio.model.values[0, 1])


def test_the_formats_stand_under_headings_that_the_keys_pass_over(studio):
    def walk(dialog):
        keys = [dialog.format.value.key]
        for _ in range(dialog.format.count()):
            QTest.keyClick(dialog.format, Qt.Key.Key_Down)
            keys.append(dialog.format.value.key)
        assert [*dict.fromkeys(keys)] == [each.key for each in EXPORTS if each.applies(studio.model)]
        assert dialog.format.itemText(0) == "Meshes and solids"
        dialog.format.showPopup()
        rows = dialog.format.view()
        with studio.qtbot.assertNotEmitted(dialog.format.activated):
            QTest.mouseClick(rows.viewport(), LEFT, pos=rows.visualRect(rows.model().index(0, 0)).center())
        assert rows.isVisible()
        dialog.format.hidePopup()
        dialog.reject()

    with studio.answering(walk):
        studio.command("export")


def test_every_raster_goes_out_and_opens_again(studio, tmp_path):
    expected = studio.model.sample(33)
    formats = {
        "png": "Heightmap, 16",
        "r16": "Heightmap, RAW",
        "tif": "GeoTIFF",
        "asc": "ESRI",
        "gsf": "Gwyddion",
        "csv": "CSV",
    }
    for suffix, format in formats.items():
        studio.export(tmp_path / f"a.{suffix}", format, Resolution="33")
        studio.open(tmp_path / f"a.{suffix}")
        np.testing.assert_allclose(studio.model.values, expected, atol=1e-3)
    assert coloured_share(studio.picture()) > 0.1


@pytest.mark.parametrize("format", ["STL", "3MF"])
def test_a_solid_is_sized_in_the_dialog(studio, tmp_path, format):
    def fill(dialog):
        if format == "STL":
            studio.click("Solid", dialog)
        studio.type("Solid width", "60,5", dialog, enter=False)

    studio.export(path := tmp_path / f"a.{format.lower()}", format, fill=fill, Resolution="17")
    mesh = trimesh.load(path, force="mesh")
    assert mesh.is_watertight and mesh.extents[0] == pytest.approx(60.5)


def test_engine_presets_and_tiles(studio, tmp_path):
    def fill(dialog):
        studio.choose("Engine size", "Unreal: 505", dialog)
        studio.type("Tiles a side", "2", dialog, enter=False)

    studio.export(tmp_path / "t.r16", "Heightmap, RAW", fill=fill)
    assert load(tmp_path / "t_x1_y0.r16").model.box == ((128, 256), (128, 256))
    assert (tmp_path / "t_x1_y0.r16").stat().st_size == 2 * 505**2
    studio.export(tmp_path / "n.png", "Normal map", Resolution="9", Steepness="2")
    assert (tmp_path / "n.png").exists()


def test_help_opens_the_manual_and_follows_its_links(studio):
    studio.command("manual")
    manual = studio.find("Contents").window()
    assert "island in ten minutes" in manual.text.toPlainText()
    manual.text.anchorClicked.emit(QUrl("constructions.md"))
    assert "connection vector" in manual.text.toPlainText()
    manual.close()


def test_the_window_asks_for_columns_and_shows_dates(studio, tmp_path):
    (tmp_path / "a.csv").write_text("date,rain,wind\n2020-01-01,1,7\n2022-01-02,4,8\n2024-01-05,2,6\n")

    def answer(dialog):
        studio.wait(dialog.column_row.isVisible)
        studio.choose("x column", "date", dialog)
        studio.choose("Height column", "wind", dialog)
        studio.wait(dialog.ok.isEnabled)
        QTest.mouseClick(dialog.ok, LEFT)

    with studio.answering(answer):
        studio.open(tmp_path / "a.csv")
    assert studio.model.values.tolist() == [7, 8, 6]
    plot = studio.canvas.window().findChild(CurveView).plotItem
    assert "2023" in dict(plot.getAxis("bottom")._tickLevels[0]).values()
    assert plot.getAxis("left").labelText == "wind"


def test_a_grid_over_the_limit_is_thinned_until_an_area_is_picked(studio, tmp_path, monkeypatch):
    monkeypatch.setattr(table, "MAX_CELLS", 500)
    np.save(tmp_path / "a.npy", heights := np.random.default_rng(1).random((40, 40)))

    def answer(dialog):
        studio.wait(dialog.ok.isEnabled)
        assert dialog.thin.value() == 2
        QTest.mousePress(dialog.picture, LEFT, pos=QPoint(1, 1))
        QTest.mouseRelease(dialog.picture, LEFT, pos=QPoint(120, 120))
        studio.wait(dialog.ok.isEnabled)
        QTest.mouseClick(dialog.ok, LEFT)

    with studio.answering(answer):
        studio.open(tmp_path / "a.npy")
    np.testing.assert_array_equal(studio.model.values, heights[20:, :20])


def test_the_quality_slider_tells_what_is_written(studio, tmp_path):
    studio.show(studio.model, units=Units("km", "m"))
    said = []

    def fill(dialog):
        QTest.keyClick(dialog.quality.slider, Qt.Key.Key_Home)
        studio.wait(lambda: "triangles" in dialog.quality.figures.text())
        said.append(dialog.quality.figures.text())

    studio.export(path := tmp_path / "a.stl", "STL", fill=fill, Resolution="65")
    mesh = trimesh.load(path)
    assert f" {len(mesh.faces):,} triangles" in said[0] and len(mesh.faces) < 2 * 64**2
    assert mesh.extents[2] < np.ptp(studio.model.value_range) / 100
