import gzip
import sys
import zipfile

import numpy as np
import pytest
import rasterio
from rasterio.transform import Affine

from fifstudio import ExportOptions, GridModel, ImportOptions, InputError, Project, Units, export, load, save
from fifstudio.io.readers import table
from fifstudio.project import Georeference

HEIGHTS = np.arange(48.0, dtype=np.float32).reshape(6, 8) ** 1.5
PLACE = Affine(30, 0, 500_000, 0, -30, 4_400_000)


def tif(path, heights=HEIGHTS, transform=PLACE, **more):
    rows, columns = heights.shape
    with rasterio.open(
        path, "w", "GTiff", columns, rows, 1, "EPSG:32613", transform, heights.dtype, **more
    ) as out:
        out.write(heights, 1)
    return path


def epsg_of(path):
    with rasterio.open(path) as written:
        return written.crs.to_epsg()


def test_the_coordinate_system_survives_every_format_that_holds_one(tmp_path):
    last = tif(tmp_path / "a.tif")
    for name in ("b.asc", "c.fifproj", "d.tif"):
        export(load(last), last := tmp_path / name, ExportOptions(size=(8, 6)))
    assert epsg_of(last) == 32613 and load(last).units.xy == "m"
    np.testing.assert_allclose(load(last).model.box, load(tmp_path / "a.tif").model.box)


def test_an_srtm_tile_goes_out_in_degrees(tmp_path):
    (np.arange(1201**2) % 999).astype(">i2").tofile(tmp_path / "N46E010.hgt")
    export(load(tmp_path / "N46E010.hgt"), tmp_path / "a.tif", ExportOptions(size=5))
    assert epsg_of(tmp_path / "a.tif") == 4326


def test_a_rotated_grid_opens_with_a_note_and_goes_back_rotated(tmp_path):
    turned = PLACE @ Affine.rotation(30)
    project = load(tif(tmp_path / "a.tif", transform=turned))
    assert "rotated" in " ".join(project.notes)
    np.testing.assert_array_equal(project.model.values, HEIGHTS[::-1])
    save(project, tmp_path / "a.fifproj")
    export(load(tmp_path / "a.fifproj"), tmp_path / "b.tif", ExportOptions(size=(8, 6)))
    with rasterio.open(tmp_path / "b.tif") as written:
        assert written.transform.almost_equals(turned, 1e-6)


def test_the_lowest_float_as_no_data_goes_out_and_comes_back(tmp_path):
    heights = HEIGHTS.astype(float)
    heights[0, 0] = lowest = np.finfo(float).min
    project = load(tif(tmp_path / "a.tif", heights, nodata=lowest))
    for name in ("b.tif", "b.asc"):
        export(project, tmp_path / name, ExportOptions(size=(8, 6)))
        np.testing.assert_allclose(load(tmp_path / name).model.values, project.model.values, rtol=1e-6)


def test_a_grid_over_the_limit_opens_cropped_or_thinned(tmp_path, monkeypatch):
    monkeypatch.setattr(table, "MAX_CELLS", 20)
    path = tif(tmp_path / "a.tif")
    with pytest.raises(InputError, match="thin it by 2"):
        load(path)
    np.testing.assert_array_equal(load(path, ImportOptions(thin=2)).model.values, HEIGHTS[::2, ::2][::-1])
    north_east = load(path, ImportOptions(crop=(0.5, 0.5, 1, 1))).model
    np.testing.assert_array_equal(north_east.values, HEIGHTS[:3, 4:][::-1])
    assert north_east.box == ((500_135, 500_225), (4_399_925, 4_399_985))


def test_packed_grids_open(tmp_path):
    path = tif(tmp_path / "a.tif")
    (tmp_path / "a.tif.gz").write_bytes(gzip.compress(path.read_bytes()))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(path, "../deep/a.tif")
        archive.writestr("readme.txt", "Terms of use")
    for name in ("a.tif.gz", "a.zip"):
        np.testing.assert_array_equal(load(tmp_path / name).model.values, HEIGHTS[::-1])


def pointer_to(path, kind="Float32"):
    return (
        f'<VRTDataset rasterXSize="8" rasterYSize="6"><VRTRasterBand dataType="{kind}" band="1"><SimpleSource>'
        f"<SourceFilename>{path}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
    )


@pytest.mark.parametrize("suffix", ["tif", "nc", "bil", "grd", "png", "vrt"])
def test_a_file_that_points_at_another_is_not_followed(tmp_path, suffix):
    (tmp_path / f"a.{suffix}").write_text(pointer_to(tif(tmp_path / "other.tif")))
    with pytest.raises(InputError):
        load(tmp_path / f"a.{suffix}")


@pytest.mark.parametrize("sidecar", ["a.tif.msk", "a.tif.ovr"])
def test_a_sidecar_that_points_at_another_file_is_not_followed(tmp_path, sidecar):
    (tmp_path / sidecar).write_text(
        pointer_to(tif(tmp_path / "other.tif", np.zeros((6, 8), np.uint8)), "Byte")
    )
    try:
        values = load(tif(tmp_path / "a.tif"), ImportOptions(thin=2)).model.values
    except InputError as error:
        assert sidecar in str(error)
    else:
        np.testing.assert_array_equal(values, HEIGHTS[::2, ::2][::-1])


@pytest.mark.parametrize("suffix", ["x3p", "sdf"])
def test_a_scan_goes_back_to_metrology_software(tmp_path, suffix):
    heights = HEIGHTS.astype(float)
    heights[1, 2] = np.nan
    scan = Project(GridModel([np.arange(8) * 2, np.arange(6) * 3], heights, 0), units=Units("µm", "nm"))
    export(scan, path := tmp_path / f"a.{suffix}", ExportOptions(size=(8, 6)))
    back = load(path)
    assert back.units == scan.units
    np.testing.assert_allclose(back.model.values, heights, atol=1e-9)
    np.testing.assert_allclose(np.ptp(back.model.box, axis=1), (14, 15))


def test_without_the_extra_the_message_gives_the_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "SurfaceTopography", None)
    (tmp_path / "a.al3d").write_bytes(b"AliconaImaging\0\r\n")
    with pytest.raises(InputError, match=r"pip install .*\[instruments\]"):
        load(tmp_path / "a.al3d")


def test_a_system_that_a_geotiff_cannot_hold_is_written_beside_it(tmp_path):
    pole = rasterio.crs.CRS.from_proj4(
        "+proj=ob_tran +o_proj=longlat +o_lon_p=0 +o_lat_p=39 +lon_0=18 +R=6371229"
    )
    project = Project(
        GridModel.through([range(8), range(6)], HEIGHTS),
        georeference=Georeference(pole.to_wkt(version="WKT2_2019")),
    )
    export(project, tmp_path / "a.tif", ExportOptions(size=9))
    assert rasterio.crs.CRS.from_wkt(load(tmp_path / "a.tif").georeference.wkt) == pole
    export(load(tif(tmp_path / "b.tif")), tmp_path / "c.tif", ExportOptions(size=9))
    assert [path.name for path in tmp_path.glob("*.prj")] == ["a.prj"]
