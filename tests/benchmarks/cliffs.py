"""Sizes and settings that the quickest path does not cover."""

import contextlib
import io
import tempfile
import timeit
from pathlib import Path

import numpy as np

import fifstudio
from fifstudio.cli import main
from tests.benchmarks.engine import best
from tests.support.cases import case

FULL = 4097


def _fresh(model, size):
    """Other heights each time, so that no fill or table is kept from the round before."""
    rng = np.random.default_rng(0)

    def job():
        core = model.core.replace(values=model.core.values * rng.uniform(0.999, 1))
        (core if model.core is model else model.replace(of=core)).sample(size)

    return job


def _info(path):
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        assert main(["info", str(path)]) == 0


def rows():
    def fill():
        np.full((FULL, FULL), 1.0)

    for name, size, limit in (
        ("surface-table2", 2000, 40),
        ("surface-table2", 2048, 40),
        ("simplex-polygon", 2049, 35),
        ("integral-surface", 2049, 20),
        ("quadratic-figure6", 2049, 15),
        ("mirrored-surface", 2049, 6),
    ):
        model = case(name)
        first, again, full = best(_fresh(model, size), lambda m=model, n=size: m.sample(n), fill)
        yield f"{name} at {size}² / np.full, a point", again, full * (size / FULL) ** 2, "s", limit
        yield "  with the model and its tables made afresh", first, full * (size / FULL) ** 2, "s", None

    table, rng = case("surface-table2"), np.random.default_rng(0)
    uneven = table.replace(axes=table.axes + np.pad(rng.uniform(-6, 6, (2, 7)), ((0, 0), (1, 1))))
    jobs = [
        _fresh(uneven.replace(**fills), 2049)
        for fills in ({}, {"H": "h", "B": "warp"}, {"H": "harmonic", "B": "harmonic"})
    ]
    coons, *others = best(*jobs, rounds=2)
    for name, seconds in zip(("warp", "harmonic"), others, strict=True):
        yield f"uneven knots at 2049², {name} / Coons", seconds, coons, "s", 3

    curve, triangles = case("curve-uneven"), fifstudio.IntegralModel(case("simplex-polygon"))
    yield (
        "an uneven curve of 4,000,000 points / 1 s",
        best(_fresh(curve, 4_000_000), rounds=2)[0],
        1.0,
        "s",
        2,
    )
    yield "a simplex's integral at 2049² / 1 s", best(_fresh(triangles, 2049), rounds=1)[0], 1.0, "s", 11
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "large.npy"), table.sample(3601))
        yield "info on a 3601² table / 1 s", timeit.timeit(lambda: _info(path), number=1), 1.0, "s", 2.2
