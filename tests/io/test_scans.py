"""A scan keeps its geometry, and only its heights are lengths."""

import struct
import zipfile

import numpy as np
import pytest
import x3pio
from scipy.spatial.transform import Rotation

from fifstudio import ExportOptions, GridModel, ImportOptions, InputError, Project, Units, export, load
from fifstudio.core.units import metres_in, why_not_lengths

Z = np.arange(20.0).reshape(4, 5) ** 2 * 1e-9


def turned(path, heights, axis, degrees):
    placement = x3pio.Placement(
        rotation=Rotation.from_euler(axis, degrees, degrees=True).as_matrix(), offset=(1e-5, 0, 0)
    )
    x3pio.write(
        path,
        heights,
        x_scale=1e-6,
        y_scale=2e-6 if heights.ndim == 2 else None,
        placement=placement,
        coordinate_system=x3pio.CoordinateSystem.VIEW,
    )
    return load(path), np.squeeze(x3pio.read(path).layers[0].points())


@pytest.mark.parametrize("degrees", [30, 90, -135])
def test_a_rotated_x3p_opens_along_its_sides(degrees, tmp_path):
    project, points = turned(tmp_path / "a.x3p", Z, "z", degrees)
    np.testing.assert_allclose(project.model.box, [(0, 4), (0, 6)], atol=1e-9)
    np.testing.assert_allclose(project.model.values, Z * 1e9)
    far = np.reshape(project.georeference.frame, (2, 3)) @ (4, 6, 1)
    np.testing.assert_allclose(far, points[-1, -1, :2] * 1e6, atol=1e-9)


def test_a_tilted_x3p_keeps_its_points_and_an_angled_profile_its_length(tmp_path):
    project, points = turned(tmp_path / "a.x3p", Z, "x", 40)
    np.testing.assert_allclose(project.model.points, points.reshape(-1, 3)[:, :2] * 1e6)
    for degrees in (60, 90):
        np.testing.assert_allclose(turned(tmp_path / "a.x3p", Z[0], "z", degrees)[0].model.box, [(0, 4)])


@pytest.mark.parametrize("member", ["main.xml", "bindata/data.bin"])
def test_a_failed_checksum_is_refused(member, tmp_path):
    x3pio.write(tmp_path / "a.x3p", Z, x_scale=1, y_scale=1, revision=x3pio.Revision.ISO5436_2000)
    with zipfile.ZipFile(tmp_path / "a.x3p") as old, zipfile.ZipFile(tmp_path / "b.x3p", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name)[:-1] + b" " if name == member else old.read(name))
    with pytest.raises(InputError, match="checksum"):
        load(tmp_path / "b.x3p")


def test_x3p_goes_to_surface_topography_and_back(tmp_path):
    io = pytest.importorskip("SurfaceTopography.IO")
    project = Project(GridModel.through([range(4)] * 2, Z[:, :4]), units=Units("mm", "m"))
    export(project, tmp_path / "a.x3p", ExportOptions(size=4))
    scan = io.read_topography(str(tmp_path / "a.x3p"))
    np.testing.assert_allclose(scan.heights().T, Z[:, :4], atol=1e-20)
    scan.to_x3p(str(tmp_path / "b.scan"))
    back = load(tmp_path / "b.scan")
    np.testing.assert_allclose(back.model.values * metres_in(back.units.z), Z[:, :4], atol=1e-20)


def test_x3p_keeps_the_place_of_a_cropped_scan(tmp_path):
    model = GridModel.through([range(20, 24), range(-7, -3)], Z[:, :4])
    export(Project(model, units=Units("µm", "m")), tmp_path / "a.x3p", ExportOptions(size=4))
    np.testing.assert_allclose(load(tmp_path / "a.x3p").model.box, model.box)


def nanoscope():
    lines = [
        "*File list",
        "Version: 0x05300001",
        "*Scanner list",
        "@Sens. Zscan: V 10 nm/V",
        "@Sens. Bias: V 1 mV/V",
    ]
    for k, (name, sense) in enumerate([("Phase", "Phase"), ("Tip", "Bias"), ("Height", "Zscan")]):
        lines += ["*Ciao image list", f"Data offset: {2048 + 32 * k}", "Data length: 32", "Bytes/pixel: 2"]
        lines += ["Samps/line: 4", "Number of lines: 4", "Scan size: 400 400 nm"]
        lines += [f'@2:Image Data: S [{name}] "{name}"', f"@2:Z scale: V [Sens. {sense}] (0.006 V/LSB) 400 V"]
    head = "".join(f"\\{line}\r\n" for line in [*lines, "*File list end"]).encode()
    return head.ljust(2048, b"\0") + np.arange(48, dtype="<i2").tobytes()


@pytest.mark.parametrize("name", ["a.di", "a.020", "a.txt", "a.sur", "a"])
def test_an_instrument_is_known_by_content_and_only_heights_are_lengths(name, tmp_path):
    pytest.importorskip("SurfaceTopography")
    (tmp_path / name).write_bytes(nanoscope())
    project = load(tmp_path / name)
    assert "“Height”" in project.notes[0] and project.units == Units("nm", "nm")
    for part in ("Phase", "Tip"):
        assert why_not_lengths(load(tmp_path / name, ImportOptions(part=part)).units)


@pytest.mark.parametrize(("millimetres", "doubted"), [(1e-3, False), (1e-7, True), (1e3, True)])
def test_an_impossible_spacing_is_pointed_out(millimetres, doubted, tmp_path):
    pytest.importorskip("SurfaceTopography")
    data = bytearray(3468) + np.arange(16, dtype="<u2").tobytes()
    struct.pack_into("<2d", data, 16, 0, 5)
    struct.pack_into("<2I2d", data, 1368, 4, 4, millimetres, millimetres)
    (tmp_path / "a.nms").write_bytes(data)
    assert any("spacing" in note for note in load(tmp_path / "a.nms").notes) == doubted
