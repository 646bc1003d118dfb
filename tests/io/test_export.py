"""Exports are read back by other libraries."""

import errno
import json
import os
from dataclasses import replace

import numpy as np
import pytest
import pyvista
import trimesh
from PIL import Image

from fifstudio import ExportOptions, GridModel, InputError, Project, export, save
from fifstudio.appearance.palettes import colour_table
from fifstudio.core.progress import Cancelled, watching
from fifstudio.io.errors import FileError
from fifstudio.io.exporters import EXPORTS, exporter_for
from fifstudio.io.writers import npy
from tests.support.cases import case

MESHES = ["stl", "obj", "ply", "vtp", "glb", "gltf"]
# More points than the writers take at once.
SIZE = (161, 129)


def paint(project, options):
    return np.full((*options.pixels[::-1], 4), (10, 20, 30, 40), dtype=np.uint8)


def read_mesh(path):
    """The file as a z-up trimesh."""
    if path.suffix == ".vtp":
        data = pyvista.read(path)
        return trimesh.Trimesh(data.points, data.regular_faces, process=False)
    mesh = trimesh.load_mesh(path, process=False)
    if path.suffix in (".glb", ".gltf"):
        mesh.apply_transform(trimesh.transformations.rotation_matrix(np.pi / 2, [1, 0, 0]))
    return mesh


def corners(model, size):
    mesh = model.mesh(size)
    return np.column_stack([mesh.points, mesh.values])[mesh.triangles]


@pytest.mark.parametrize("key", MESHES)
def test_a_mesh_holds_true_coordinates_and_faces_up(lopsided, tmp_path, key):
    export(lopsided, tmp_path / f"a.{key}", ExportOptions(size=SIZE))
    mesh = read_mesh(tmp_path / f"a.{key}")
    assert len(mesh.faces) == 2 * 160 * 128
    np.testing.assert_allclose(mesh.vertices[mesh.vertices[:, 2].argmax()], [14, -2, 9], atol=1e-6)
    np.testing.assert_allclose(mesh.triangles, corners(lopsided.model, SIZE), atol=1e-6)
    assert (mesh.face_normals[:, 2] > 0).all()


@pytest.mark.parametrize("key", MESHES)
def test_missing_data_leaves_a_hole(tmp_path, key):
    values = np.arange(25.0).reshape(5, 5)
    values[0, 0] = np.nan
    model = GridModel(axes=[range(5), range(5)], values=values, scaling=0)
    export(Project(model), tmp_path / f"a.{key}", ExportOptions(size=5))
    mesh = read_mesh(tmp_path / f"a.{key}")
    assert len(mesh.faces) == 30
    assert np.isfinite(mesh.vertices).all()


@pytest.mark.parametrize("key", MESHES)
def test_map_coordinates_keep_their_precision(lopsided, tmp_path, key):
    x, y = lopsided.model.axes
    model = lopsided.model.replace(axes=[x + 500_000.25, y + 4_400_000.25])
    path = tmp_path / f"a.{key}"
    export(Project(model), path, ExportOptions(size=17))
    data, origin = path.read_bytes(), [0, 0, 0]
    if key in ("stl", "ply"):
        origin = [float(word) for word in data.split(b"origin ")[1].split()[:3]]
    elif key in ("glb", "gltf"):
        text = data if key == "gltf" else data[20 : 20 + int.from_bytes(data[12:16], "little")]
        origin = json.loads(text)["nodes"][0]["extras"]["origin"]
    np.testing.assert_allclose(read_mesh(path).triangles + origin, corners(model, 17), atol=1e-6, rtol=0)


def test_stl_stores_each_facets_normal(lopsided, tmp_path):
    export(lopsided, tmp_path / "a.stl", ExportOptions(size=9))
    facets = np.fromfile(tmp_path / "a.stl", dtype=[("normal", "<f4", 3), ("rest", "V38")], offset=84)
    np.testing.assert_allclose(
        facets["normal"], trimesh.triangles.normals(corners(lopsided.model, 9))[0], atol=1e-6
    )


@pytest.mark.parametrize(("chosen", "used"), [("magma", "magma"), (None, "earth"), (["odd"], "earth")])
def test_ply_is_coloured_by_height(lopsided, tmp_path, chosen, used):
    export(replace(lopsided, view={"colour_map": chosen}), tmp_path / "a.ply", ExportOptions(size=(5, 3)))
    expected = colour_table(used)[np.rint(lopsided.model.values.ravel() / 9 * 255).astype(int)]
    np.testing.assert_array_equal(read_mesh(tmp_path / "a.ply").visual.vertex_colors[:, :3], expected)


@pytest.mark.parametrize("key", ["glb", "gltf"])
def test_gltf_is_y_up_with_normals_and_linear_colours(tmp_path, key):
    plane = GridModel(axes=[[0, 1, 2], [0, 1, 2]], values=[[0, 2, 4], [3, 5, 7], [6, 8, 10]], scaling=0)
    export(Project(plane, view={"colour_map": "gray"}), tmp_path / f"a.{key}", ExportOptions(size=3))
    mesh = pyvista.read(tmp_path / f"a.{key}")
    while isinstance(mesh, pyvista.MultiBlock):
        mesh = mesh[0]
    assert mesh.points[[2, 6]].tolist() == [[2, 4, 0], [0, 6, -2]]
    np.testing.assert_allclose(mesh["NORMAL"], np.tile([-2, 1, 3], (9, 1)) / np.sqrt(14), atol=1e-6)
    np.testing.assert_allclose(mesh["COLOR_0"][[0, 4, 8], 0], [0, 0.216, 1], atol=1e-3)


def test_vtp_carries_the_heights_exactly(lopsided, tmp_path):
    export(lopsided, tmp_path / "a.vtp", ExportOptions(size=9, steps=1, start="flat"))
    expected = lopsided.model.sample(9, steps=1, start="flat").ravel()
    np.testing.assert_array_equal(pyvista.read(tmp_path / "a.vtp")["height"], expected)


@pytest.mark.parametrize("asked", [{"size": (33, 17)}, {"size": 20, "box": [(11, 12), (0, 9)], "steps": 2}])
def test_npy_holds_the_sample(lopsided, tmp_path, monkeypatch, asked):
    monkeypatch.setattr(npy, "_SLAB", 100)
    export(lopsided, tmp_path / "a.npy", ExportOptions(**asked))
    np.testing.assert_allclose(np.load(tmp_path / "a.npy"), lopsided.model.sample(**asked), atol=1e-12)


@pytest.mark.parametrize(("transparent", "pixel"), [(True, (10, 20, 30, 40)), (False, (10, 20, 30))])
def test_png_holds_what_the_painter_drew(lopsided, tmp_path, transparent, pixel):
    export(lopsided, tmp_path / "a.png", ExportOptions(pixels=(40, 30), transparent=transparent, paint=paint))
    with Image.open(tmp_path / "a.png") as image:
        assert (image.size, image.getpixel((39, 29))) == ((40, 30), pixel)


def test_a_key_overrides_the_suffix(lopsided, tmp_path):
    export(lopsided, tmp_path / "a.bin", key="npy")
    assert np.load(tmp_path / "a.bin").shape == lopsided.model.natural_size(513)[::-1]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.xyz", {}, "end the name with one of .stl"),
        ("nowhere/a.stl", {}, "folder does not exist"),
        ("a.stl", {"size": 1}, "at least 2"),
        ("a.stl", {"size": 3, "box": [(50, 60), (0, 1)]}, "no triangle"),
        ("a.png", {"pixels": (0, 10), "paint": paint}, "from 16 to 16384"),
    ],
)
def test_a_refused_export_leaves_nothing(lopsided, tmp_path, name, options, message):
    with pytest.raises(InputError, match=message):
        export(lopsided, tmp_path / name, ExportOptions(**options))
    assert list(tmp_path.iterdir()) == []


def test_models_that_a_format_cannot_hold(lopsided, tmp_path):
    curve = GridModel(axes=[[0, 1, 2]], values=[0, 1, 0], scaling=0.3)
    with pytest.raises(FileError, match=r"cannot be written as STL mesh; use one of \.png, \.svg"):
        export(Project(curve), tmp_path / "a.stl")
    huge = lopsided.model.replace(values=lopsided.model.values * 1e60)
    with pytest.raises(InputError, match="32-bit"):
        export(Project(huge), tmp_path / "a.stl", ExportOptions(size=5))


@pytest.mark.parametrize("key", [exporter.key for exporter in EXPORTS])
def test_cancelling_leaves_the_earlier_file(lopsided, tmp_path, key):
    projects = [
        lopsided,
        Project(case("curve-affine")),
        Project(case("volume-recurrent")),
        Project(case("vector-outline")),
    ]
    project = next(project for project in projects if exporter_for("", key).applies(project.model))
    path = tmp_path / "earlier"
    path.write_text("kept")

    def cancel_late(done):
        if done is not None and done > 0.5:
            raise Cancelled

    options = ExportOptions(
        size=9, paint=paint, pixels=(64, 64), seconds=0.2, millimetres=60, dpi=72, engine="godot"
    )
    with watching(cancel_late), pytest.raises(Cancelled):
        export(project, path, options, key)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "kept")


@pytest.mark.parametrize("key", MESHES)
def test_the_progress_of_writing_rises_to_one(lopsided, tmp_path, key):
    seen = []
    with watching(seen.append):
        export(lopsided, tmp_path / f"a.{key}", ExportOptions(size=SIZE))
    writing = [done for done in seen if done is not None and done > 0.2]
    assert len(writing) > 2
    assert (writing, writing[-1]) == (sorted(writing), 1)


def test_a_full_disk_leaves_the_earlier_file(lopsided, tmp_path, monkeypatch):
    path = tmp_path / "a.fifproj"
    path.write_text("kept")

    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(FileError, match=r"a\.fifproj: the disk is full"):
        save(lopsided, path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "kept")


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX links and modes")
def test_saving_keeps_a_link_and_the_files_mode(lopsided, tmp_path):
    real, link = tmp_path / "real.fifproj", tmp_path / "link.fifproj"
    real.touch(mode=0o600)
    link.symlink_to(real)
    save(lopsided, link)
    assert link.is_symlink()
    assert (real.stat().st_mode & 0o777, json.loads(real.read_text())["title"]) == (0o600, "Lopsided")
