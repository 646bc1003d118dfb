"""This module finds the heights in a picture: in its grey, in its alpha, or spread over its colours."""

from collections.abc import Mapping, Sequence

import numpy as np

from fifstudio.core import Array, InputError, Pixels
from fifstudio.io.readers.table import Question

# What one step of red, green and blue adds, and the height of black, in metres.
ENCODINGS = {"terrain-rgb": ((6553.6, 25.6, 0.1), -10000), "terrarium": ((256, 1, 1 / 256), -32768)}


def _decoded(colours: Pixels, name: str) -> Array:
    steps, lowest = ENCODINGS[name]
    return np.tensordot(steps, colours[:3], 1) + lowest


def _is_terrain(colours: Pixels, name: str) -> bool:
    """Heights on Earth, which run on smoothly where the lower colours wrap round. A photograph's do not."""
    heights, wrapping = _decoded(colours, name), 1 if name == "terrain-rgb" else 0
    carries = np.abs(np.diff(colours[wrapping].astype(int))) == 1
    if not (-12000 < heights.min() < heights.max() < 9000 and carries.any()):
        return False
    step, jumps = ENCODINGS[name][0][wrapping], np.abs(np.diff(heights))
    return bool(
        np.median(jumps[carries]) < 0.6 * step
        or (wrapping and np.ptp(colours[0]) <= 1 and np.ptp(colours[2]) > 240)
    )


def heights_in(
    bands: np.ma.MaskedArray, kinds: list[str], palette: Mapping[int, Sequence[int]] | None, part: str | None
) -> tuple[Array, list[str], list[str]]:
    """Decodes (bands, rows, columns) into heights. It also returns notes, and the encodings on offer."""
    pixels, hidden = bands.data, np.ma.getmaskarray(bands)[0]
    if palette is not None and part is None:
        colours = np.array([palette[index] for index in range(len(palette))], np.uint8)
        if (colours[:, :3].min(axis=1) != colours[:, :3].max(axis=1)).any():
            raise InputError("it holds colours, not heights; choose another file")
        pixels = colours[:, 0][pixels]
    alpha, pixels = (pixels[-1], pixels[:-1]) if kinds[-1] == "alpha" and len(kinds) > 1 else (None, pixels)
    if alpha is not None and part is None and np.ptp(pixels) == 0 and len(np.unique(alpha)) > 2:
        return alpha.astype(float), ["The picture is of one colour, so the heights are its opacity."], []
    hidden = hidden if alpha is None else hidden | (alpha == 0)
    ways = list(ENCODINGS) if pixels.dtype == np.uint8 and len(pixels) == 3 else []
    is_grey = all(np.array_equal(pixels[0], band, equal_nan=True) for band in pixels[1:])
    if is_grey if part is None else part.isdigit():
        return np.where(hidden, np.nan, pixels[0].astype(float)), [], []
    # Hidden pixels are black, which is no height, so the first visible one stands in for them.
    row, column = np.unravel_index(np.argmin(hidden), hidden.shape)
    seen = np.where(hidden, pixels[:, row, column, None, None], pixels)
    found = [name for name in ways if name == part or (part is None and _is_terrain(seen, name))]
    if len(found) != 1:
        differ = f"its {len(pixels)} bands differ, as a picture's colours do"
        doubt = differ if part is None else f"it has no part “{part}”"
        way = "choose the band that holds heights" + f", or {' or '.join(ways)}" * bool(ways)
        way += ". A painted map is for New from a sketch" * bool(ways and part is None)
        raise Question(f"{doubt}; {way}", "part", [*ways, *(str(k + 1) for k in range(len(kinds)))])
    heights = np.where(hidden, np.nan, _decoded(pixels, found[0]))
    return heights, [f"The colours were decoded as {found[0]}."], ways
