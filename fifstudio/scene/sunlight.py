"""A surface's colours under the sun and the sky, baked into a picture."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fifstudio.formats.colours import BARE_ROCK, colour_table
from fifstudio.models.checks import Array
from fifstudio.models.gaps import fill_gaps
from fifstudio.models.progress import checkpoint

Floats = NDArray[np.float32]
# The sun stands in the west, a little to the south, this steeply (rise over run) above the horizon.
SUN_SLOPE = 0.62
CLOSE_SLOPE, MOST_HEIGHTENED = 0.55, 25
_TOWARDS_SUN = np.array([-1, -0.5, SUN_SLOPE * 1.25**0.5]) / (1.25 * (1 + SUN_SLOPE**2)) ** 0.5
_SUN, _SKY = np.array([1.32, 1.2, 1.0], np.float32), np.array([0.3, 0.36, 0.46], np.float32)
_SHALLOWS, _DEEP, _SAND = np.array([[0.09, 0.42, 0.44], [0.008, 0.06, 0.16], [0.55, 0.47, 0.3]], np.float32)


def _blurred(table: Floats, radius: int) -> Floats:
    for _ in range(2):
        sums = np.cumsum(np.pad(table, ((radius + 1, radius), (0, 0)), "edge"), axis=0, dtype=np.float32)
        table = ((sums[2 * radius + 1 :] - sums[: -2 * radius - 1]) / (2 * radius + 1)).T
    return table


def _sunshine(z: Floats, dx: float, dy: float) -> Floats:
    """1 in the sun and 0 in a cast shadow. Each column hands the top of its shadow on to the next."""
    rows, columns = np.arange(len(z)), np.ascontiguousarray(z.T)
    tops, drop, behind = np.empty_like(columns), SUN_SLOPE * 1.25**0.5 * dx, rows - 0.5 * dx / dy
    tops[0] = columns[0]
    for i in range(1, len(columns)):
        np.maximum(np.interp(behind, rows, tops[i - 1]) - drop, columns[i], out=tops[i])
    return (1 - (tops - columns).T / (0.004 + drop)).clip(0, 1)


def _heightened(z: Floats, dx: float) -> Floats:
    """Ground with H above 1 nears a plane as one nears it, so what it adds to the plane is drawn taller."""
    across, along = (np.linspace(-1, 1, size, dtype=np.float32) for size in z.shape)
    plane = z.mean() + np.add.outer(
        *(t * (z.mean(axis=k) @ t / (t @ t)) for t, k in ((across, 1), (along, 0)))
    )
    slope = float(np.diff(z - plane).std()) / dx
    return plane + (z - plane) * min(max(CLOSE_SLOPE / (slope or 1), 1), MOST_HEIGHTENED)


def _mixed(under: Floats, over: Any, share: Any) -> Floats:
    return under + (over - under) * share.clip(0, 1)[..., None]


def sunlit(
    heights: Array,
    sides: Array,
    ends: tuple[float, float],
    colour_map: str,
    sea: float | None = None,
    close: bool = False,
) -> NDArray[np.uint8]:
    """sRGB (rows, columns, 3). `sides` are the drawn lengths of x, of y and of one unit of height.

    The colour map runs between the heights `ends`. For a `close` view, the light exaggerates faint detail.
    """
    if np.isnan(heights).any():
        # Or the edge of a hole would be lit as a cliff.
        heights = np.zeros_like(heights) if np.isnan(heights).all() else fill_gaps(heights)
    shares = ((heights - ends[0]) / (ends[1] - ends[0])).clip(-1e6, 1e6).astype(np.float32)
    top = heights if sea is None else np.maximum(heights, sea)
    z, (dx, dy) = (
        ((top - top.min()) * sides[2]).astype(np.float32),
        (sides[:2] / (np.array(top.shape[::-1]) - 1)).tolist(),
    )
    if close and (sea is None or heights.min() > sea):
        z = _heightened(z, dx)
    north, east = np.gradient(z, dy, dx)
    steepness = np.hypot(north, east)
    upward = 1 / np.sqrt(1 + steepness**2)
    checkpoint()
    # How far each point lies below its surroundings, as a slope, near and far: hollows see less of the sky.
    hollow: Any = sum(
        (_blurred(z, r := max(round(reach / dx), 1)) - z) / (r * dx) for reach in (0.006, 0.035)
    )
    sun_x, sun_y, sun_z = _TOWARDS_SUN.tolist()
    sun = ((sun_z - sun_x * east - sun_y * north) * upward).clip(0) * _sunshine(z, dx, dy)
    sky = (0.55 + 0.45 * upward) * (1 - 1.3 * hollow).clip(0.35, 1.15)
    checkpoint()
    ramp, natural = (colour_table(colour_map) / np.float32(255)) ** 2.2, colour_map in BARE_ROCK
    # Plants climb higher in the hollows. Steep faces are bare, though snow clings longer.
    colours = ramp[((shares - 0.22 * natural * hollow).clip(0, 1) * 255).astype(np.intp)]
    if natural:
        rock = (np.array(BARE_ROCK[colour_map], np.float32) / 255) ** 2.2
        colours = _mixed(
            colours,
            rock,
            (steepness - 0.95 - 1.2 * hollow + 0.35 * shares - 0.7 * (colours.min(axis=-1) > 0.5)) * 1.6,
        )
    if sea is not None:
        depth = float(np.clip((sea - ends[0]) / (ends[1] - ends[0]), -1e6, 1e6)) - shares
        colours = _mixed(colours, _SAND, (1.2 + depth / 0.012 - 2 * steepness).clip(0, 0.9))
        colours = _mixed(colours, _mixed(_SHALLOWS, _DEEP, 1 - np.exp(-depth.clip(0) / 0.045)), depth / 0.004)
        # Water takes little shadow.
        sun = np.where(depth > 0, 0.6 * sun_z + 0.4 * sun, sun)
    checkpoint()
    colours *= sun[..., None] * _SUN + sky[..., None] * _SKY
    return (colours.clip(0, 1) ** (1 / 2.2) * 255 + 0.5).astype(np.uint8)
