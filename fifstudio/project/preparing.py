"""Prepares the scan in a project, always from its raw heights, and says what was done or should be."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from fifstudio.appearance.first_view import data_view
from fifstudio.core import Array, InputError
from fifstudio.core.units import ground_scale
from fifstudio.design.finishing import finished
from fifstudio.design.preparation import Preparation, Recipe, prepared
from fifstudio.design.preparation.advice import Advice, advice_for, is_scan
from fifstudio.design.preparation.recipe import checksum_of
from fifstudio.models import IntegralModel, Model, SeamlessModel, height_table, model_through
from fifstudio.models.limits import Limited, ends_of, limits_of
from fifstudio.project.project import Project, with_view

# The settings of a view that suit only one range of heights.
_FOR_HEIGHTS = {"colour_range": None, "heights": None, "vertical": None, "exaggeration": 1.0}
# Every caption asks whether the heights were edited, and a large table is slow to sum.
_checksums = WeakKeyDictionary[Model, int]()


def can_prepare(project: Project) -> bool:
    model = project.model
    return height_table(model) is not None and model.n < 3 and not isinstance(model, IntegralModel)


def recipe_of(project: Project) -> Recipe:
    return project.preparation.recipe if project.preparation else Recipe()


def holds_the_scan(project: Project) -> bool:
    """Whether a prepared project still has a knot for each sample, as a fitted or thinned one has not."""
    return bool(project.preparation and project.preparation.raw.size == project.model.values.size)


def preparation_text(project: Project) -> str:
    """Say what was applied to a project's data, or nothing if it is raw."""
    if not project.preparation:
        return ""
    edited = holds_the_scan(project) and was_edited(project)
    return project.preparation.text(project.units.xy) + ", heights edited since" * edited


def preparation_line(project: Project) -> str:
    """Give the sentence that stands beside a figure of prepared data."""
    return f"Prepared: {text}." if (text := preparation_text(project)) else ""


def raw_table(project: Project) -> tuple[tuple[Array, ...], Array]:
    """Give the axes and the heights that any recipe starts from."""
    if not (can_prepare(project) and (table := height_table(project.model))):
        cause = "only a profile or a surface with one height at each knot of a grid can be prepared"
        raise InputError(f"{cause}; leave out despike, flatten and cutoff, or export it as a grid first")
    if (before := project.preparation) is None:
        return table.axes, table.values
    return table.axes if table.values.shape == before.raw.shape else before.axes, before.raw


def was_edited(project: Project) -> bool:
    """Whether the heights have changed since they were prepared, which another recipe would undo."""
    if not project.preparation:
        return False
    if (model := project.model) not in _checksums:
        _checksums[model] = checksum_of(model.values)
    return project.preparation.checksum != _checksums[model]


def prepared_heights(project: Project, recipe: Recipe) -> tuple[Array, Preparation | None]:
    axes, raw = raw_table(project)
    across, along, _ = ground_scale(project.units, project.model.box) if len(axes) == 2 else (1, 1, 1)
    return prepared(axes, raw, recipe, float(along / across), project.units.xy)


def with_heights(model: Model, axes: tuple[Array, ...], heights: Array) -> Model:
    """Put other heights under a model, which keeps its settings if it has as many knots.

    Its bounds stay only if the new heights lie within them.
    """
    if limits := limits_of(model):
        made, (low, high) = with_heights(model.replace(limits=None), axes, heights), ends_of(limits)
        fits = isinstance(made, Limited) and low <= made.value_range[0] and made.value_range[1] <= high
        return made.replace(limits=limits) if fits else made
    is_seamless = isinstance(model, SeamlessModel)
    if heights.shape != model.values.shape:
        return (SeamlessModel.through if is_seamless else model_through)(axes, heights)
    if not isinstance(model, SeamlessModel):
        return model.with_values(heights)
    tiles = model.periodic and all(
        np.array_equal(heights.take(0, k), heights.take(-1, k), equal_nan=True) for k in range(model.n)
    )
    # Detail that was held from the old heights would bring their spikes back.
    return model.replace(values=heights, style=model.style if model.is_styled else None, periodic=tiles)


def losses(before: Model, after: Model) -> list[str]:
    """Say what a model had to give up in `with_heights`."""
    lost = {
        "All the scan's samples are knots again, so any fit, added detail or features are gone.": (
            before.values.shape != after.values.shape
        ),
        "The new heights lie outside the bounds, so those were removed.": (
            limits_of(before) and not limits_of(after)
        ),
        "Its opposite edges no longer meet, so it does not tile.": (
            getattr(before, "periodic", False) and not getattr(after, "periodic", False)
        ),
    }
    return [text for text, is_so in lost.items() if is_so]


def height_settings(project: Project) -> dict[str, object]:
    """Choose anew the settings of the view that depend on the range of the heights."""
    fresh = data_view(project.model, project.units)
    return {name: fresh.get(name, usual) for name, usual in _FOR_HEIGHTS.items()}


def with_recipe(project: Project, recipe: Recipe) -> Project:
    """Prepare a project by this recipe in place of any earlier one. An empty recipe gives the raw data back."""
    if recipe == recipe_of(project):
        return project
    heights, preparation = prepared_heights(project, recipe)
    before, notes = project.model, list(project.notes)
    model = finished(with_heights(before, raw_table(project)[0], heights), before)
    if project.preparation:
        notes.append(
            f"The earlier preparation was undone first ({project.preparation.text(project.units.xy)})."
        )
    if was_edited(project):
        notes.append("Changes that were made to the heights since then were undone with it.")
    notes += losses(before, model)
    project = replace(project, model=model, preparation=preparation, notes=tuple(notes))
    return with_view(project, height_settings(project)) if project.view else project


def advice_on(project: Project) -> Advice | None:
    """Suggest a recipe for a raw scan, just read from a data file, that needs one."""
    table = height_table(project.model)
    if (
        not (table and project.sources and can_prepare(project))
        or project.preparation
        or project.georeference
    ):
        return None
    return advice_for(table.axes, table.values) if is_scan(table.axes, project.units) else None
