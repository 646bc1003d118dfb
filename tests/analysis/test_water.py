"""Water runs downhill to an outlet, stands level in basins, and does not depend on units or on the picture."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage
from scipy.spatial import KDTree

import fifstudio
from fifstudio import Project, Units
from fifstudio.analysis.drainage import draining_share
from fifstudio.analysis.water import find_water
from fifstudio.appearance.view import View
from fifstudio.cli import main
from fifstudio.core.progress import Cancelled, watching
from fifstudio.project.water import awaits_water, water_of
from tests.support.basins import basin, hills

BOX, SQUARE = ((0.0, 1.0), (0.0, 1.0)), np.ones(2)
FINE = np.linspace(0, 1, 385)
seeds, few = st.integers(0, 10**6), settings(max_examples=12, deadline=None)


def rivers(water, amount=0.5):
    return water.rivers((FINE, FINE), [FINE[1]] * 2, amount)


def pits(heights, sea):
    """Lower a flood until it stops, which is slow and plainly right."""
    land = np.pad(heights[1:-1, 1:-1] > sea, 1)
    ground = np.nan_to_num(np.maximum(heights, sea), nan=-np.inf)
    levels, before = np.where(land, np.inf, ground), None
    while not np.array_equal(levels, before):
        before, levels = levels, np.maximum(ground, ndimage.minimum_filter(levels, 3))
    return 100 * (levels > ground).sum() / land.sum()


@few
@given(seeds, st.sampled_from([None, 1.0]), st.booleans())
def test_the_land_that_drains_is_all_but_the_pits(seed, sea, has_gaps):
    heights = np.random.default_rng(seed).integers(0, 9, (14, 19)).astype(float)
    heights[5:7, 8] = np.nan if has_gaps else 4
    assert draining_share(heights, sea) == pytest.approx(100 - pits(heights, sea or -np.inf))


@few
@given(seeds, st.booleans())
def test_every_stream_joins_another_or_leaves(seed, rounded):
    heights = np.rint(8 * hills(seed)) if rounded else hills(seed)
    streams = find_water(heights, BOX, SQUARE, None, False).streams
    start, control, end = streams.curves.transpose(1, 0, 2)
    onward = np.vstack([start[(start != end).any(axis=1)], (start + 2 * control + end) / 4])
    inland = end[(np.abs(end - 0.5) < 0.5 - 1e-9).all(axis=1)]
    assert KDTree(onward).query(inland, p=np.inf)[0].max() < 1e-4
    assert (np.diff(streams.shares) >= 0).all() and streams.shares.max() <= 1


@few
@given(seeds, st.sampled_from([1e-9, 3.28, 1e9]), st.sampled_from([0, 5000]))
def test_the_unit_of_height_changes_nothing(seed, factor, offset):
    heights = hills(seed)
    plain = find_water(heights, BOX, SQUARE, -1, False)
    scaled = find_water((heights + offset) * factor, BOX, SQUARE, (offset - 1) * factor, False)
    assert np.allclose(rivers(plain), rivers(scaled), atol=1e-3)
    assert np.array_equal(plain.lakes.squares, scaled.lakes.squares)


@few
@given(seeds, st.floats(0, 0.9))
def test_asking_for_more_rivers_takes_none_away(seed, amount):
    water = find_water(hills(seed), BOX, SQUARE, None, False)
    assert (rivers(water, amount + 0.1) >= rivers(water, amount) - 1e-6).all()


@few
@given(st.floats(0, 360), st.sampled_from([1.0, 2.5]))
def test_streams_follow_the_fall_line_and_not_the_lattice(degrees, aspect):
    fall = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    x = np.linspace(0, 1, 65)
    plane = -np.add.outer(fall[1] * x * aspect, fall[0] * x)
    curves = find_water(plane, BOX, np.array([1, aspect]), None, False).streams.curves
    run = (curves[:, 2] - curves[:, 0]).sum(axis=0)
    assert run @ fall / np.linalg.norm(run) > np.cos(np.radians(3))


def test_a_periodic_surface_has_no_edge():
    heights = hills(3)
    water = find_water(heights, BOX, SQUARE, None, True)
    cover = rivers(water)
    assert cover[0].any() and np.allclose(cover[0], cover[-1], atol=1e-5)
    assert np.allclose(cover[:, 0], cover[:, -1], atol=1e-5)
    moved = np.pad(np.roll(heights[:-1, :-1], 32, 1), (0, 1), "wrap")
    again = rivers(find_water(moved, BOX, SQUARE, None, True))
    assert np.abs(np.roll(cover[:, :-1], 192, 1) - again[:, :-1]).mean() < 0.05 * cover.mean()
    row, column = np.unravel_index(heights.argmin(), heights.shape)
    assert water.levels_at(column / 64, row / 64) > heights.min()


def test_a_basin_fills_to_its_spill_and_a_puddle_or_a_leaking_one_does_not():
    heights, middle = basin().values.copy(), np.array(0.5)
    heights[5, 5] -= 30
    water = find_water(heights, BOX, SQUARE, None, False)
    assert water.lakes.count == 1 and water.levels_at(middle, middle) == pytest.approx(
        heights[32, 32:].max(), 0.02
    )
    assert not find_water(heights, BOX, SQUARE, heights[32, 32] + 1, False).lakes.count
    heights[32, 32] = np.nan
    assert not find_water(heights, BOX, SQUARE, None, False).lakes.count


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize(("height", "sea"), [(0, None), (7, None), (0, 1), (np.nan, None)])
def test_a_blank_surface_has_no_rivers_or_lakes(height, sea, periodic):
    water = find_water(np.full((33, 33), float(height)), BOX, SQUARE, sea, periodic)
    assert not rivers(water).any() and not water.lakes.count


def test_water_is_found_once_and_can_be_cancelled():
    model, view = basin(), View(water=True)

    def cancel(done):
        raise Cancelled

    with pytest.raises(Cancelled), watching(cancel):
        water_of(model, view, Units())
    assert awaits_water(model, view, Units())
    zoomed = View(water=True, rivers=1, window=((0, 100), (0, 100)))
    assert water_of(model, view, Units()) is water_of(model, zoomed, Units())
    assert water_of(model, view, Units()) is not water_of(model, View(steps=0), Units())


def test_statistics_and_info_say_how_much_drains(tmp_path, capsys):
    model = basin()
    assert fifstudio.statistics(model.values).drains == pytest.approx(100 - pits(model.values, -np.inf))
    assert fifstudio.statistics(model.values[0]).drains is None
    fifstudio.save(
        Project(model, view={"sea": float(model.values[32, 32] + 1)}), path := tmp_path / "a.fifproj"
    )
    main(["info", str(path), "--json"])
    assert json.loads(capsys.readouterr().out)["drains"] == 100
    main(["info", str(path), "--of", "data"])
    assert "100 % of the land (of the data)" in capsys.readouterr().out
