import numpy as np
import pytest
import trimesh
from PySide6.QtCore import QUrl
from PySide6.QtTest import QTest

from fifstudio import load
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
    assert "first surface" in manual.text.toPlainText()
    manual.text.anchorClicked.emit(QUrl("constructions.md"))
    assert "connection vector" in manual.text.toPlainText()
    manual.close()
