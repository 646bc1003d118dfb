"""A flag either has its effect, or the command says why it has none."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import fifstudio
from fifstudio.cli import main


@pytest.fixture(autouse=True)
def noise(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("a.npy", heights := np.random.default_rng(1).normal(size=(17, 17)))
    return heights


def run(words, capsys, status=0):
    assert main(words.split()) == status
    return capsys.readouterr().err


@pytest.mark.parametrize("flag", ["--crop 0 0 .5 .5", "--thin 2", "--flip", "--no-data 3", "--skip 1"])
def test_a_reading_flag_says_that_it_does_nothing_to_a_project(flag, capsys):
    assert "no effect" not in run("export a.npy a.fifproj", capsys)
    name = flag.split()[0][2:].replace("-", " ")
    assert f"“{name}” has no effect" in run(f"export a.fifproj b.npy --size 9 {flag}", capsys)
    assert ("no effect" in run(f"export a.npy b.npy --size 9 {flag}", capsys)) == (name == "skip")


@pytest.mark.parametrize("name", ["b.r16", "b.asc", "b.sdf"])
def test_a_file_of_one_part_says_that_there_is_no_other(name, capsys):
    run(f"export a.npy {name} --size 9", capsys)
    assert "“part” has no effect" in run(f"export {name} c.npy --size 9 --part 2", capsys)


@pytest.mark.parametrize(("form", "is_idle"), [("{}", True), ("0{}/01/2024", False)])
def test_the_order_of_dates_says_when_there_are_none(form, is_idle, capsys):
    Path("b.csv").write_text("".join(f"{form.format(k)},{k % 3}\n" for k in range(1, 10)))
    assert ("“dates” has no effect" in run("export b.csv c.npy --dates day", capsys)) == is_idle


@pytest.mark.parametrize("flag", ["--hurst 0.6", "--seed 4", "--style hills", "--amount 2"])
def test_detail_that_no_sample_shows_is_reported(flag, capsys):
    for size, idle in ((17, True), (9, True), (33, False), (18, False)):
        said = run(f"refine a.npy b.npy --size {size} {flag}", capsys)
        assert (f"{flag.split()[0]} has no effect on b.npy, since every sample" in said) == idle


def test_the_seed_and_a_rough_surfaces_hurst_shape_the_knots_too(capsys):
    assert run("new b.npy --template rough --knots 9 --size 9 --seed 2 --hurst .5", capsys) == ""
    assert "--hurst has no" in run("new b.npy --knots 9 --size 9 --erosion 0 --hurst .5", capsys)


@pytest.mark.parametrize("size", [129, 100])
def test_a_rough_surface_wraps_round_only_if_asked(size):
    def jump(**order):
        z = fifstudio.landscape("rough", size=size, **order).model.sample(size)
        return min((t[0] - t[-1]).std() / (t[0] - t[1]).std() for t in (z, z.T))

    assert jump(periodic=True) < 1e-9
    assert jump() > 4


@pytest.mark.parametrize("size", [65, 50])
@pytest.mark.parametrize(
    "flags", ["--normal-map", "--mask slope --between 0 80", "--mask curvature", "--normal-map --tiles 2"]
)
def test_the_maps_of_a_periodic_surface_tile(flags, size, capsys):
    run(f"refine a.npy m.png --periodic --size {size} {flags}", capsys)
    names = ["m_x0_y0", "m_x1_y0", "m_x0_y1"] if "tiles" in flags else ["m"] * 3
    first, east, south = (np.array(Image.open(f"{name}.png"), int) for name in names)
    assert np.ptp(first) > 100
    assert np.abs(first[:, 0] - east[:, -1]).max() <= 1 and np.abs(first[0] - south[-1]).max() <= 1


@pytest.mark.parametrize("look", ["--palette natural", "--colour-by slope"])
def test_the_texture_of_a_periodic_surface_tiles(look, capsys):
    run(f"refine a.npy m.obj --periodic --size 33 --texture {look}", capsys)
    for name in ("m_colours.png", "m_normals.png"):
        image = np.array(Image.open(name), int)
        assert np.ptp(image) > 50
        assert np.abs(image[0] - image[-1]).max() <= 1 and np.abs(image[:, 0] - image[:, -1]).max() <= 1


@pytest.mark.parametrize("gap", [np.s_[:3, 5:8], np.s_[5:8, -2:], np.s_[:2, :2], np.s_[0]])
def test_a_gap_at_the_edge_of_a_tile_stays_a_gap(gap, noise, capsys):
    noise[gap] = np.nan
    np.save("a.npy", noise)
    run("refine a.npy b.npy --periodic --size 65", capsys)
    tile = np.load("b.npy")
    assert np.isnan(tile[::4, ::4][gap]).all() and np.isfinite(tile[40:56, 20:40]).all()
    np.testing.assert_array_equal([tile[0], tile[:, 0]], [tile[-1], tile[:, -1]])


def test_a_volume_refuses_a_style(capsys):
    np.save("v.npy", np.random.default_rng(1).normal(size=(5, 5, 5)))
    assert "style: only curves and surfaces" in run("refine v.npy b.npy --style hills", capsys, 2)


@pytest.mark.parametrize("size", [1e-320, 1e-308, 1e-200, 1e149])
@pytest.mark.parametrize("shape", [(65,), (17, 17)])
def test_info_takes_values_at_the_ends_of_what_floats_hold(size, shape, capsys):
    np.save("a.npy", np.random.default_rng(1).normal(size=shape) * size)
    run("info a.npy", capsys)
    run("info a.npy --json", capsys)


@pytest.mark.slow
def test_a_damaged_cache_of_kernels_is_passed_over_and_made_again(tmp_path):
    Path("loops.py").write_text(
        "from fifstudio.models.jit import kernel\n@kernel(ndim=1)\ndef fill(out):\n    out[0] = 7\n"
    )
    code = "import loops, numpy; loops.fill(a := numpy.zeros(1)); print(a[0])"

    def result():
        env = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True).stdout

    assert result() == "7.0\n"
    files = list(Path("cache").rglob("*.nb?"))
    for file in files:
        file.write_bytes(file.read_bytes()[:60])
    assert len(files) == 2 and result() == "7.0\n"
    assert next(Path("cache").rglob("*.nbi")).stat().st_size != 60


@pytest.mark.parametrize("flag", ["--scaling 0.5", "--dimension 2.3"])
def test_a_roughness_that_no_sample_shows_is_reported(flag, capsys):
    for size, idle in ((17, True), (33, False)):
        assert (
            "every sample in it is a knot" in run(f"export a.npy b.npy --size {size} {flag}", capsys)
        ) == idle


def test_a_scan_says_when_it_is_resampled_unasked(capsys):
    np.save("scan.npy", heights := np.random.default_rng(0).normal(size=(40, 50)))
    assert "--size 50x40 avoids" in run("export scan.npy b.npy", capsys)
    assert "interpolated" not in run("export scan.npy b.npy --size 50x40", capsys)
    np.testing.assert_allclose(np.load("b.npy"), heights)
    assert "interpolated" not in run("export scan.npy b.npy --scaling 0.3", capsys)
