"""The integral, tabulated finely enough and read by cubic interpolation.

The error of a table is nearly a sum of one error for each axis. So one table an axis, fine along that
axis alone, less n − 1 times the table that is coarse on all, does the work of one far too large to hold.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fifstudio.models.base import Iterate, Model
from fifstudio.models.checks import Array, Indices
from fifstudio.models.integral.means import along, cell_means, midway, regions_along, running_sum
from fifstudio.models.progress import checkpoint, stage
from fifstudio.models.recent import Recent
from fifstudio.models.ruler import locate

# Tables grow until two in a row agree to this share of the range: half of what is promised.
AGREEMENT = 5e-5
# Cells in a table: at first, at most, and at most for data that is itself large.
FEWEST, MOST, VERY_MOST = 2**16, 2**22, 2**24
PROBES = 4096

# Room for every step of the convergence plot.
_recent = Recent(24, 2**28)


def _stencil(edges: Array, x: Array) -> tuple[Indices, Array]:
    """Four edges and their weights, each (4, count): a cubic Hermite with the slopes of local parabolas."""
    cell, u = locate(edges, x)
    first, rows = np.clip(cell - 1, 0, max(len(edges) - 4, 0)), np.arange(len(x))
    weights, width = np.zeros((4, len(x))), edges[cell + 1] - edges[cell]
    rise = u * u * (3 - 2 * u)
    for edge, value, slope in ((cell, 1 - rise, u * (1 - u) ** 2), (cell + 1, rise, u * u * (u - 1))):
        weights[edge - first, rows] += value
        low = np.clip(edge - 1, 0, len(edges) - 3)
        nodes = [edges[low + i] - edges[edge] for i in range(3)]
        for i in range(3):
            a, b, c = nodes[i], nodes[i - 1], nodes[i - 2]
            weights[low + i - first, rows] -= slope * width * (b + c) / ((a - b) * (a - c))
    return np.minimum(first + np.arange(4)[:, None], len(edges) - 1), weights


@dataclass(frozen=True, eq=False)
class IntegralTable:
    edges: Sequence[Array]
    values: Array

    def at(self, units: Array) -> Array:
        stencils = [_stencil(edges, x) for edges, x in zip(self.edges, units.T, strict=True)][::-1]
        total = np.zeros((len(units), *self.values.shape[len(stencils) :]))
        for corner in itertools.product(range(4), repeat=len(stencils)):
            index, weights = zip(
                *[(s[0][i], s[1][i]) for s, i in zip(stencils, corner, strict=True)], strict=True
            )
            total += along(np.prod(weights, axis=0), 0, total.ndim) * self.values[index]
        return total

    def on(self, units: Sequence[Array]) -> Array:
        values, n = self.values, len(units)
        # The axis that shrinks the table most goes first.
        for k in sorted(range(n), key=lambda k: len(units[k]) / len(self.edges[k])):
            j, (indices, weights) = n - 1 - k, _stencil(self.edges[k], units[k])
            terms = [values.take(indices[i], j) * along(weights[i], j, values.ndim) for i in range(4)]
            values = sum(terms[1:], terms[0])
        return values


@dataclass(frozen=True, eq=False)
class Antiderivative:
    """The repeated integral over the unit box, as a weighted sum of tables."""

    tables: tuple[tuple[int, IntegralTable], ...]
    # How far it is from the next coarser one, as a share of its range.
    doubt: float = math.inf

    @property
    def nbytes(self) -> int:
        return sum(table.values.nbytes + sum(x.nbytes for x in table.edges) for _, table in self.tables)

    def at(self, units: Array) -> Array:
        return np.sum([weight * table.at(units) for weight, table in self.tables], axis=0)

    def on(self, units: Sequence[Array]) -> Array:
        return np.sum([weight * table.on(units) for weight, table in self.tables], axis=0)


def _table(model: Model, parts: Sequence[int], times: int, iterate: Iterate) -> IntegralTable:
    edges, values = cell_means(model, parts, iterate)
    for done in range(times):
        for j, x in enumerate(edges[::-1]):
            checkpoint()
            values = running_sum(midway(values, j) if done else values, x, j)
    return IntegralTable(edges, values)


def _meshes(regions: Sequence[int], cells: int) -> list[tuple[int, list[int]]]:
    """Weights, and parts a region along each axis, for tables of about `cells` cells."""
    n, each = len(regions), cells / math.prod(regions)
    coarse = [max(round(max(cells ** (1 / (n + 1)) / count, each ** (1 / (n + 2)))), 1) for count in regions]
    # An axis needs three edges for its parabolas.
    coarse = [max(part, 3 - count) for part, count in zip(coarse, regions, strict=True)]
    if (finer := int(each / math.prod(coarse))) < 2:
        return [(1, coarse)]
    fine = [(1, [part * finer if j == k else part for j, part in enumerate(coarse)]) for k in range(n)]
    return fine + [(1 - n, coarse)] * (n > 1)


def _ladder(regions: Sequence[int]) -> Iterator[list[tuple[int, list[int]]]]:
    count, last = math.prod(regions), None
    cells = max(FEWEST, count)
    while cells <= max(MOST, min(64 * count, VERY_MOST), count):
        if (meshes := _meshes(regions, cells)) != last:
            yield meshes
        cells, last = 4 * cells, meshes


def antiderivative(model: Model, times: int, iterate: Iterate) -> Antiderivative:
    def build() -> Antiderivative:
        probes, before = np.random.default_rng(0).random((PROBES, model.n)), None
        for meshes in _ladder(regions_along(model)):
            with stage(0, 0):
                found = Antiderivative(
                    tuple((w, _table(model, parts, times, iterate)) for w, parts in meshes)
                )
            values = found.at(probes)
            if before is not None:
                spread = np.maximum(np.ptp(values, axis=0), np.finfo(float).tiny)
                found = replace(found, doubt=float((np.abs(values - before) / spread).max()))
            # The steps of an unbounded iteration, and noise, have spikes that no mesh resolves.
            wild = before is not None and (iterate.start is not None or found.doubt > 0.1)
            if found.doubt <= AGREEMENT or wild:
                break
            before = values
        return found

    return _recent.get((model, times, iterate), build)
