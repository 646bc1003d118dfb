"""Surfaces to start from: a template or a formula, on evenly spaced knots."""

from collections.abc import Callable, Sequence

import numpy as np

from fifstudio.analysis.formula import evaluate
from fifstudio.models import GridModel
from fifstudio.models.checks import Array, axis_name, choice, knot_axes, refusal
from fifstudio.models.lattice import Box

MOST_KNOTS = 257
# A template's height as a share of its shorter side.
RELIEF = 0.3
# A dimension near 2.3, as mountains have.
SCALING = 0.62


def _noise(u: Array, v: Array, rng: np.random.Generator) -> Array:
    """Waves in all directions whose height falls with their length, as in real terrain. Spread about 1."""
    total = np.zeros(np.broadcast_shapes(u.shape, v.shape))
    for frequency in np.geomspace(1.5, 100, 72):
        turn, phase = rng.uniform(0, 2 * np.pi, 2)
        total += np.sin(frequency * (u * np.cos(turn) + v * np.sin(turn)) + phase) / frequency**0.75
    return total / total.std()


def _hill(u: Array, v: Array, noise: Array) -> Array:
    dome = np.exp(-3.2 * (u**2 + v**2))
    return dome + noise * (0.06 + 0.17 * dome)


def _ridge(u: Array, v: Array, noise: Array) -> Array:
    crest = np.exp(-3.2 * np.hypot(v - 0.25 * np.sin(2.4 * u), 0.08)) * (1 - 0.45 * u**2)
    return crest + noise * (0.035 + 0.13 * crest)


def _crater(u: Array, v: Array, noise: Array) -> Array:
    r = np.hypot(u, v)
    rim = np.exp(-(((r - 0.55) / 0.24) ** 2))
    return rim - 0.3 * np.exp(-((r / 0.35) ** 2)) + noise * (0.05 + 0.11 * rim)


# Heights from u and v, which run from −1 to 1, and seeded noise.
TEMPLATES: dict[str, Callable[[Array, Array, Array], Array]] = {
    "flat": lambda u, v, noise: np.zeros(noise.shape),
    "hill": _hill,
    "ridge": _ridge,
    "crater": _crater,
    "random": lambda u, v, noise: noise,
}


def _axes(size: Sequence[int], box: Box) -> tuple[Array, ...]:
    for k, (count, (low, high)) in enumerate(zip(size, box, strict=True)):
        if not 3 <= count <= MOST_KNOTS:
            raise refusal("size", f"{count} knots along {axis_name(k)}; use 3 to {MOST_KNOTS}")
        if not 0 < high - low < np.inf:
            raise refusal(
                "extent", f"{axis_name(k)} runs from {low:g} to {high:g}; put the smaller number first"
            )
    return knot_axes([np.linspace(*ends, count) for count, ends in zip(size, box, strict=True)])


def template_surface(name: str, size: Sequence[int], box: Box, seed: int = 1) -> GridModel:
    """`size` is the knots along x and y. The seed varies the landscape and the signs of the scaling."""
    shape, axes = TEMPLATES[choice(name, "template", list(TEMPLATES))], _axes(size, box)
    rng = np.random.default_rng(seed)
    u, v = np.meshgrid(*[np.linspace(-1, 1, count) for count in size])
    heights = shape(u, v, _noise(u, v, rng))
    top = RELIEF * min(high - low for low, high in box)
    heights = (heights - heights.min()) / (np.ptp(heights) or 1) * top
    regions = (size[1] - 1, size[0] - 1)
    # Mixed signs hide the repetition, and curved lines hide the grid.
    scaling = rng.choice([-SCALING, SCALING], regions)
    rounded = heights.round(3 - int(np.floor(np.log10(top))))
    model = GridModel.through(axes, rounded)
    # Copies from anywhere spread the detail evenly. On a flat start they would echo each stroke far away.
    connection = model.connection if name == "flat" else rng.permutation(model.connection)
    return model.replace(scaling=scaling, connection=connection, h="spline", H="h")


def formula_surface(text: str, size: Sequence[int], box: Box) -> GridModel:
    """The surface through the formula's values at the knots."""
    axes = _axes(size, box)
    return GridModel.through(axes, evaluate(text, *np.meshgrid(*axes))).replace(h="spline", H="h")
