"""Scattered points. FIFSTUDIO_POINTS may name a file of x y z rows to use in place of the made-up survey."""

import os
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
from scipy.interpolate import LinearNDInterpolator

import fifstudio


def _survey(count):
    places = np.random.default_rng(0).random((count, 2)) * 1000
    return np.column_stack([places, 5000 + 100 * np.sin(places / 90).prod(axis=1)])


def _seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _linear(path):
    rows = np.loadtxt(path)
    axes = np.linspace(rows.min(axis=0), rows.max(axis=0), 513).T[:2]
    return LinearNDInterpolator(rows[:, :2], rows[:, 2])(*np.meshgrid(*axes))


def _ours(rows):
    return fifstudio.refine(fifstudio.ScatteredModel(rows[:, :2], rows[:, 2])).sample(513)


def _peak(rows):
    tracemalloc.start()
    _ours(rows)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def rows():
    _ours(_survey(3000))
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(made := Path(folder, "a.xyz"), _survey(82_651), "%.3f")
        path = os.environ.get("FIFSTUDIO_POINTS", made)
        ours = _seconds(lambda: fifstudio.load(path).model.sample(513))
        yield "load and sample(513) of points / LinearND", ours, _seconds(partial(_linear, path)), "s", 5
    many, few = _survey(826_510), _survey(82_651)
    yield "10× the points", _seconds(partial(_ours, many)), _seconds(partial(_ours, few)), "s", 15
    yield "10× the points: memory", _peak(many), _peak(few), "MB", 15
    try:
        import gstools
    except ImportError:
        return
    x, y, z = (small := _survey(52)).T
    krige = gstools.krige.Ordinary(gstools.Exponential(2, var=z.var(), len_scale=200), (x, y), z)
    peer = _seconds(lambda: gstools.CondSRF(krige).structured([np.linspace(0, 1000, 65)] * 2, seed=1))
    ours = _seconds(lambda: fifstudio.refine(fifstudio.ScatteredModel(small[:, :2], z)).sample(65))
    yield "65² through 52 points / GSTools' conditioned field", ours, peer, "s", None
