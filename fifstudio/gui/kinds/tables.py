"""Helpers for the kinds whose data is a table on a grid."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...models import Gridded, Model


def hill(n: int, knots: int = 5) -> tuple[list[Any], Any]:
    """Axes and values to start from: a bump, a little lopsided so that it has a front and a back."""
    axes = [np.linspace(0, 100, knots)] * n
    offsets = [(grid - 55 + 8 * k) / 36 for k, grid in enumerate(np.meshgrid(*axes, indexing="ij"))]
    return axes, np.round(40 * np.exp(-np.sum(np.square(offsets), axis=0)))


def needs_table(model: Model) -> str | None:
    return None if isinstance(model.core, Gridded) else "needs data on a grid"


def with_same_table(kind: type[Gridded]) -> Callable[[Any], Model]:
    def convert(model: Any) -> Model:
        return (
            model.core if isinstance(model.core, kind) else kind.through(model.core.axes, model.core.values)
        )

    return convert
