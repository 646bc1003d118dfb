"""Compiled loops for surfaces with polynomial fills. `sampling` and `orbits` hold their NumPy twins."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

from fifstudio.models.checks import Array, Indices
from fifstudio.models.grid.layout import DomainLayout
from fifstudio.models.jit import INT, at, floats, kernel, whole

# Orbits advanced side by side, so that the processor overlaps their chains of dependent operations.
ABREAST = 128
# Runs of up to SHORT samples are fetched from memory this many regions before they are needed.
SHORT, AHEAD = 128, 8


@intrinsic
def _prefetch(typing_context: Any, address: Any) -> Any:
    """A hint only: it reads nothing, so any address will do."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        hint = builder.module.declare_intrinsic(
            "llvm.prefetch", [pointer], ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        )
        builder.call(hint, [builder.inttoptr(arguments[0], pointer), word(0), word(3), word(1)])

    return types.void(types.uintp), emit


@kernel(INT, floats(4), floats(2, "A"), whole(2), whole(3), INT, INT, floats(2), INT, INT)
def refine(
    out: Array,
    first_row: int,
    coefficients: Array,
    scaling: Array,
    connection: Indices,
    spans: Indices,
    parts_x: int,
    parts_y: int,
    coarse: Array,
    coarse_x: int,
    coarse_y: int,
) -> None:
    rows, columns, order, _ = coefficients.shape
    units, line = np.arange(parts_x + 1) / parts_x, np.zeros(6)
    thin_x, thin_y = parts_x // coarse_x, parts_y // coarse_y
    source, width = coarse.reshape(-1), coarse.shape[1]
    # For each region of the present row: where its domain starts in `source`, and the steps along x and y.
    reads, prepared = np.empty((columns, 3), dtype=np.intp), -1
    for row in range(out.shape[0]):
        j = min((first_row + row) // parts_y, rows - 1)
        offset = first_row + row - j * parts_y
        v = offset / parts_y
        if j != prepared:
            prepared = j
            for i in range(columns):
                domain = connection[j, i]
                reads[i, 0] = spans[1, 0, domain] * coarse_y * width + spans[0, 0, domain] * coarse_x
                reads[i, 1] = (spans[0, 1, domain] - spans[0, 0, domain]) // thin_x
                reads[i, 2] = (spans[1, 1, domain] - spans[1, 0, domain]) // thin_y * width
        for i in range(columns):
            if parts_x <= SHORT and i + AHEAD < columns:
                # Short runs from scattered domains defeat the processor's own guesses.
                ahead = reads[i + AHEAD, 0] + offset * reads[i + AHEAD, 2]
                for k in range(0, parts_x * reads[i + AHEAD, 1] + 8, 8):
                    _prefetch(source.ctypes.data + 8 * (ahead + k))
            for p in range(order):
                total = 0.0
                for q in range(order - 1, -1, -1):
                    total = total * v + coefficients[j, i, q, p]
                line[p] = total
            c0, c1, c2, c3, c4, c5 = line[0], line[1], line[2], line[3], line[4], line[5]
            s, start, stride = scaling[j, i], reads[i, 0] + offset * reads[i, 2], reads[i, 1]
            for k in range(parts_x + (i == columns - 1)):
                u = units[at(k)]
                fill = c0 + u * (c1 + u * (c2 + u * (c3 + u * (c4 + u * c5))))
                out[at(row), at(i * parts_x + k)] = fill + s * source[at(start + k * stride)]


def _guide(knots: Array) -> Indices:
    """For equal bins of the axis, a region at or before every point of the bin."""
    bins = 16 * len(knots)
    starts = (np.arange(bins + 1) - 0.001) * (knots[-1] / bins)
    return np.clip(np.searchsorted(knots, starts, side="right") - 1, 0, len(knots) - 2)


def orbit_maps(scaling: Array, layout: DomainLayout, x: Array, y: Array) -> tuple[Any, ...]:
    """The arguments of `follow` that describe the maps."""
    (x_low, x_high), (y_low, y_high) = layout.spans
    boxes = np.stack([x[x_low], x[x_high] - x[x_low], y[y_low], y[y_high] - y[y_low]], axis=1)
    return scaling, layout.connection, boxes, x, _guide(x), y, _guide(y)


@njit(inline="always")
def _cell(knots: Array, guide: Indices, bins_per_unit: float, x: float) -> int:
    cell = guide[at(x * bins_per_unit)]
    while x >= knots[at(cell + 1)] and cell < len(knots) - 2:
        cell += 1
    return cell


@njit(inline="always")
def _value(c: Array, j: Any, i: Any, u: float, v: float) -> float:
    if c.shape[2] == 2:
        return c[j, i, 0, 0] + u * c[j, i, 0, 1] + v * (c[j, i, 1, 0] + u * c[j, i, 1, 1])
    total = 0.0
    for q in range(c.shape[2] - 1, -1, -1):
        line = 0.0
        for p in range(c.shape[3] - 1, -1, -1):
            line = line * u + c[j, i, at(q), at(p)]
        total = total * v + line
    return total


@kernel(
    *(floats(1), floats(1), floats(4), floats(4), floats(2, "A"), whole(2), floats(2)),
    *(floats(1), whole(1), floats(1), whole(1), types.float64, INT),
)
def follow(
    out: Array,
    xs: Array,
    ys: Array,
    first: Array,
    gap: Array,
    scaling: Array,
    connection: Indices,
    boxes: Array,
    x_knots: Array,
    x_guide: Indices,
    y_knots: Array,
    y_guide: Indices,
    floor: float,
    steps: int,
) -> None:
    x_bins, y_bins = (len(x_guide) - 1) / x_knots[-1], (len(y_guide) - 1) / y_knots[-1]
    state, column = np.empty((ABREAST, 3)), np.empty(ABREAST, dtype=np.uintp)
    for row in range(len(ys)):
        for low in range(0, len(xs), ABREAST):
            count = min(ABREAST, len(xs) - low)
            for k in range(count):
                state[k, 0], state[k, 1], state[k, 2], column[k] = xs[low + k], ys[row], 1.0, low + k
                out[row, low + k] = 0.0
            step = 0
            while count and step <= steps:
                kept = 0
                for k in range(count):
                    x, y, weight = state[k, 0], state[k, 1], state[k, 2]
                    i, j = at(_cell(x_knots, x_guide, x_bins, x)), at(_cell(y_knots, y_guide, y_bins, y))
                    x, y = x - x_knots[i], y - y_knots[j]
                    width, height = x_knots[i + at(1)] - x_knots[i], y_knots[j + at(1)] - y_knots[j]
                    u, v = x / width, y / height
                    term = _value(gap, j, i, u, v) if step else _value(first, j, i, u, v)
                    out[at(row), column[k]] += weight * term
                    weight *= scaling[j, i]
                    domain, to = at(connection[j, i]), at(kept)
                    state[to, 0] = boxes[domain, 0] + x * (boxes[domain, 1] / width)
                    state[to, 1] = boxes[domain, 2] + y * (boxes[domain, 3] / height)
                    state[to, 2], column[to] = weight, column[k]
                    kept += (abs(weight) > floor) & (u > 0) & (u < 1) & (v > 0) & (v < 1)
                count = kept
                step += 1
