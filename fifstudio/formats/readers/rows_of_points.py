"""x y z rows that lie on a grid, and coordinates that were rounded in print."""

from collections.abc import Sequence

import numpy as np

from fifstudio.formats.readers.table import check_size
from fifstudio.models import InputError
from fifstudio.models.checks import Array, Indices
from fifstudio.models.ruler import is_even


def unrounded(axis: Array, name: str, notes: list[str]) -> Array:
    """Evenly spaced coordinates that were printed with too few decimals get their spacing back."""
    if len(axis) < 50 or is_even(axis):
        return axis
    unit = next(
        (10.0**-k for k in range(9) if np.abs(axis * 10**k - np.rint(axis * 10**k)).max() < 1e-4), 1.0
    )
    even = np.linspace(axis[0], axis[-1], len(axis))
    off = axis - np.polyval(np.polyfit(even - even[0], axis, 1), even - even[0])
    if unit == 1 or even[1] - even[0] < 1.2 * unit or np.abs(off).max() > 0.55 * unit:
        return axis
    notes.append(f"{name} is rounded to {unit:g} in the file, and was taken as evenly spaced.")
    return even


def grid_share(x: Array, y: Array) -> float:
    """How much of the grid of their x and y the points cover. 0 if too many coincide, or it has under 3 lines."""
    across, down, places = len(np.unique(x)), len(np.unique(y)), len(np.unique(x + 1j * y))
    return (
        places / (across * down) if min(across, down) >= 3 and places >= 0.85 * len(x) and len(x) >= 7 else 0
    )


def _lines(coordinates: Array, name: str, notes: list[str]) -> tuple[Array, Indices]:
    """The grid's lines and each point's own. Lines that an even grid lacks are put back, to stay empty."""
    axis, index = np.unique(coordinates, return_inverse=True)
    gaps = np.diff(axis)
    steps = gaps / np.median(gaps) if len(gaps) > 2 else np.ones(1)
    whole = np.rint(steps)
    if (
        whole.max() < 2
        or whole.min() < 1
        or np.abs(steps - whole).max() > 0.05 * whole.max() ** 0.5
        or np.mean(whole == 1) < 0.6
    ):
        return unrounded(axis, name, notes), index
    check_size([3, int(whole.sum()) + 1])
    places = np.append(0, np.cumsum(whole)).astype(np.intp)
    notes.append(f"{places[-1] + 1 - len(axis)} values of {name} have no points at all, and are missing.")
    return np.interp(np.arange(places[-1] + 1), places, axis), places[index]


def on_grid(
    x: Array, y: Array, z: Array, lines: Sequence[int], notes: list[str]
) -> tuple[tuple[Array, Array], Array]:
    """The axes and the table. `lines` are the rows' numbers in the file."""
    if (lacking := np.isnan(x + y)).any():
        raise InputError(f"line {lines[int(np.argmax(lacking))]}: x or y is missing; put a number there")
    across, down = len(np.unique(x)), len(np.unique(y))
    if across * down > 10 * len(z) or min(across, down) > 0.7 * len(z) > 3:
        spread = f"the {len(z)} points have {across} different x and {down} different y"
        raise InputError(
            f"{spread}, so they are not on a grid; grid them first, or use them as vertices of triangles"
        )
    (xs, column), (ys, row) = _lines(x, "x", notes), _lines(y, "y", notes)
    check_size((len(ys), len(xs)))
    values = np.full((len(ys), len(xs)), np.nan)
    values[row, column] = z
    if (clash := (values[row, column] != z) & ~np.isnan(z)).any():
        i = int(np.argmax(clash))
        raise InputError(f"line {lines[i]}: ({x[i]:g}, {y[i]:g}) comes again with another height; keep one")
    return (xs, ys), values
