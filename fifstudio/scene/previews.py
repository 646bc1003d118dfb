"""Small pictures of heights from above, for dialogs and buttons. They need no OpenGL."""

import numpy as np
from numpy.typing import NDArray

from fifstudio.formats.colours import colour_table
from fifstudio.models.checks import Array
from fifstudio.scene.frames import extent
from fifstudio.scene.placement import RELIEF, drawn_sides
from fifstudio.scene.sunlight import sunlit
from fifstudio.scene.view import View


def from_above(heights: Array, view: View, ends: tuple[float, float] | None = None) -> NDArray[np.uint8]:
    """RGBA, north up, lit as the view lights it. A curve is drawn from the side, filled below."""
    low, high = ends = ends or view.heights or extent(heights)
    if heights.ndim == 1:
        levels = np.linspace(-0.1, 1.1, len(heights) // 2 + 2)[:, None]
        shown = levels <= (heights - low) / (high - low)
        colours = np.broadcast_to(
            colour_table(view.colour_map)[(levels.clip(0, 1) * 200).astype(int)], (*shown.shape, 3)
        )
    else:
        sides = np.append(
            drawn_sides(np.array(heights.shape[::-1]) - 1.0), RELIEF * view.exaggeration / (high - low)
        )
        colours, shown = sunlit(heights, sides, ends, view.colour_map, view.sea), ~np.isnan(heights)
    return np.dstack([colours, 255 * shown]).astype(np.uint8)[::-1]
