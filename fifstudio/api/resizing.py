"""Gives a project's land another size and range of heights. Its view follows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fifstudio.core import Array, InputError, extent
from fifstudio.core.lengths import rounded
from fifstudio.core.units import Units, ground_scale, is_distorted, true_spans
from fifstudio.design.preparation import Preparation
from fifstudio.design.resizing import resized
from fifstudio.models import Erodible, Model, ScatteredModel
from fifstudio.project.project import Project, with_view

# The settings of a view that hold places or heights, or that depend on them.
FOLLOWING = ("sea", "heights", "colour_range", "contours", "window", "vertical")
# The range of heights is found at about this many samples a side.
MEASURED = 513


def height_range(model: Model) -> tuple[float, float]:
    """Find the lowest and the highest point of a surface, with its detail, from samples."""
    low, high = extent(model.sample(model.natural_size(MEASURED if model.samples_locally else MEASURED // 4)))
    return min(low, model.value_range[0]), max(high, model.value_range[1])


def ground_sides(project: Project) -> tuple[Array, str]:
    """Give the true width and depth, and their unit. That is the metre if x and y are no true lengths."""
    units, box = project.units, project.model.box
    if is_distorted(units):
        return np.ptp(box, axis=1) * ground_scale(units, box, "m")[:2], "m"
    return np.ptp(box, axis=1), units.xy


def _view(view: Mapping[str, Any], factors: Sequence[float], shifts: Sequence[float]) -> dict[str, Any]:
    def moved(ends: Sequence[float], k: int = 2) -> tuple[float, ...]:
        return tuple(float(end * factors[k] + shifts[k]) for end in ends)

    made = dict(view)
    if view.get("sea") is not None:
        made["sea"] = moved([view["sea"]])[0]
    # A legend of slopes, or of a difference, does not move with the heights.
    for name in ("heights", "colour_range") if view.get("colour_by", "height") == "height" else ("heights",):
        if view.get(name):
            made[name] = moved(view[name])
    if view.get("contours"):
        made["contours"] = float(f"{view['contours'] * factors[2]:.2g}")
    if view.get("window"):
        made["window"] = tuple(moved(ends, k) for k, ends in enumerate(view["window"]))
    return made


def stretched(project: Project, factors: Sequence[float], shifts: Sequence[float] = (0, 0, 0)) -> Project:
    """Multiply and shift x, y and the heights of a model, and of all that its view says about them."""
    return replace(
        project, model=resized(project.model, factors, shifts), view=_view(project.view, factors, shifts)
    )


def _on_flat_ground(project: Project) -> Project:
    """Turn degrees, or a stretched projection, into metres from the south-west corner."""
    model, units = project.model, project.units
    factors = [*ground_scale(units, model.box, "m")[:2].tolist(), 1.0]
    shifts = [-low * factor for (low, _), factor in zip(model.box, factors, strict=False)] + [0.0]
    if isinstance(model, ScatteredModel) and model.degrees:
        flat: Model = resized(model.replace(degrees=False), factors, shifts)
        flat = flat.replace(reach=model.reach, smoothing=model.smoothing)
    else:
        flat = resized(model, factors, shifts)
    if isinstance(flat, Erodible) and flat.carving:
        flat = flat.with_carving(replace(flat.carving, aspect=1.0))
    view = _view(project.view, factors, shifts)
    return replace(project, model=flat, units=Units("m", units.z or "m"), view=view)


def _preparation_over(before: Project, after: Project) -> Preparation | None:
    """Stretch a scan's raw axes and its cut-off as its model's sides were stretched."""
    if not (done := before.preparation) or before.model.box == after.model.box:
        return done
    old, new = np.array(before.model.box), np.array(after.model.box)
    factors = np.ptp(new, axis=1) / np.ptp(old, axis=1)
    axes = tuple((axis - old[k, 0]) * factors[k] + new[k, 0] for k, axis in enumerate(done.axes))
    cutoff = done.recipe.cutoff and float(f"{done.recipe.cutoff * factors[0]:.6g}")
    return replace(done, axes=axes, recipe=replace(done.recipe, cutoff=cutoff))


def with_size(
    project: Project,
    sides: Sequence[float] | None = None,
    heights: tuple[Sequence[float], Sequence[float]] | None = None,
    as_tall: bool = True,
) -> Project:
    """Set the true `sides`, in the unit of `ground_sides`, and take the two `heights[0]` to the two `heights[1]`.

    The south-west corner stays. With `as_tall`, the land is drawn as tall as it was.
    With other sides it has no place on Earth.
    """
    given, factors, shifts = project, [1.0] * 3, [0.0] * 3
    before = float(true_spans(project.model.box, project.units).max())
    if sides is not None:
        if not 0 < min(sides) <= max(sides) < 1e100:
            raise InputError.at("size", "the width and the depth must be lengths above 0")
        project = replace(
            _on_flat_ground(project) if is_distorted(project.units) else project, georeference=None
        )
        for k, (low, high) in enumerate(project.model.box):
            factors[k] = sides[k] / (high - low)
            shifts[k] = low - low * factors[k]
    if heights is not None:
        (low, high), (new_low, new_high) = heights
        if not (new_low < new_high if low < high else new_low == new_high):
            reason = "the highest must be above the lowest" if low < high else "flat land has one height"
            raise InputError.at("heights", f"{reason}; change one of them")
        factors[2] = (new_high - new_low) / (high - low) if low < high else 1.0
        shifts[2] = new_low - low * factors[2]
    made = stretched(project, factors, shifts)
    made = replace(made, preparation=_preparation_over(given, made))
    if not (as_tall and (vertical := project.view.get("vertical"))):
        return made
    wider = float(true_spans(made.model.box, made.units).max()) / before
    return with_view(made, {"vertical": rounded(vertical * wider / factors[2])})
