"""The verbs that make a new project: a template with its style, and the view that shows it well."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fifstudio.api.features import FeatureSource, with_read
from fifstudio.api.refining import refine, water_of
from fifstudio.api.resizing import stretched
from fifstudio.api.sketching import at_levels, levels_of, plan_in, sides_of, sketch_table, with_sketch_named
from fifstudio.api.styles import StyleSource, load_style
from fifstudio.api.twins import ScanSource, refuse_any, textured, twin
from fifstudio.appearance.first_view import UNMARKED, round_scale
from fifstudio.core import Box, InputError
from fifstudio.core.checks import choice, flag, number, numbers, whole_number, whole_numbers
from fifstudio.core.units import Units, length_units, unit_ratio
from fifstudio.design.erosion import eroded
from fifstudio.design.finishing import finished
from fifstudio.design.refining import refined_size
from fifstudio.design.rough import (
    knots_for_rolloff,
    needs_synthesis,
    ordered_hurst,
    rough_amount,
    rough_table,
    synthesised,
)
from fifstudio.design.sketches.plan import Plan
from fifstudio.design.surrogates.canvas import Canvas
from fifstudio.design.surrogates.ordered import Texture
from fifstudio.design.templates import (
    CELLS,
    KNOTS,
    TEMPLATES,
    Template,
    even_axes,
    scaled_table,
    template_table,
)
from fifstudio.io.suffixes import PathLike
from fifstudio.models import Model, ScatteredModel, SeamlessModel
from fifstudio.models.base import Size
from fifstudio.models.lattice import Lattice
from fifstudio.models.seamless.carving import checked_erosion
from fifstudio.models.seamless.style import Style
from fifstudio.project.project import Project, with_view
from fifstudio.project.request import Request

LANDSCAPE = {
    **UNMARKED,
    "colour_map": "natural",
    "vertical": 1.2,
    "walls": True,
    "elevation": 34.0,
    "axes": False,
}


def landscape(
    template: str = "island",
    *,
    knots: Size | None = None,
    extent: ArrayLike | None = None,
    size: Size | None = None,
    sq: float | None = None,
    rolloff: float | None = None,
    unit: str | Units | None = None,
    every: int = 1,
    scaling: float | None = None,
    hurst: float | None = None,
    dimension: float | None = None,
    seed: int = 1,
    periodic: bool = False,
    style: StyleSource | None = None,
    style_every: int | None = None,
    amount: float | None = None,
    erosion: float | None = None,
    sea: float | None = None,
    features: FeatureSource | None = None,
    sketch: PathLike | Plan | None = None,
    heights: ArrayLike | None = None,
    reading: str = "auto",
    invert: bool = False,
    like: ScanSource | None = None,
    anisotropy: ArrayLike | None = None,
    skew: float | None = None,
    kurtosis: float | None = None,
    shortest: float | None = None,
    drop_repeat: bool = False,
) -> Project:
    """Make a landscape, or a rough surface, from nothing or from a sketch.

    Parameters
    ----------
    template : str
        "island", "range", "valley", "plateau", "crater", "dunes", "flat" or "rough".
    knots : int or (int, int), optional
        The knots along each side, x first. Without it, 33 along the longer side.
    extent : array_like, optional
        The length of both sides, or of each, or the low and high end of each.
    size : int or (int, int), optional
        The size at which it will be sampled. `sq` is met at this size, and a rough surface is made to suit it.
    sq : float, optional
        Scales the heights to this root mean square about their mean.
    rolloff : float, optional
        For "rough": longer waves than this are no taller.
    unit : str or Units, optional
        For "rough": the unit of its lengths, such as "µm". The other templates are in metres.
    every, scaling, hurst, dimension, seed, periodic, style, style_every, amount
        As for `refine`. The seed also chooses the landscape, and the template has a style and an amount of its own.
    erosion : float, optional
        As for `refine`. Without it, land is eroded, and "dunes" and "rough" are not.
    sea : float, optional
        The height of the sea, at which rivers end. Only "island" has one otherwise.
    features : str, path-like or mapping, optional
        As for `refine`.
    sketch : str or path-like, optional
        A PNG, JPEG or SVG that gives the land its shape. The template then gives only the style and the colours.
        One `extent` is the picture's width, in metres, and one number of `knots` is for its longer side.
    heights : float or (float, float), optional
        For a sketch: the highest point, or the lowest and the highest, in metres.
    reading : {"auto", "coast", "contours", "heights"}
        For a sketch: what it shows.
    invert : bool
        For a sketch: swaps land and water, or high and low.
    like : Project, Model, array_like or path, optional
        For "rough": a scan to make a twin of, with its spectrum, its distribution of heights and its units.
        The twin keeps the scan's sample spacing, unless both `size` and `extent` are given.
    anisotropy : (float, float), optional
        For "rough": how many times as long as wide its features are, and their degrees anticlockwise from x.
    skew, kurtosis : float, optional
        For "rough": those of its heights. A bell curve has 0 and 3.
    shortest : float, optional
        For "rough": it has no waves shorter than this.
    drop_repeat : bool
        Whether a tile will be exported without its last row and column. Its figures are then met without them.

    Returns
    -------
    Project

    Examples
    --------
    >>> scan = fifstudio.landscape("rough", extent=100, unit="µm", hurst=0.7, sq=0.05, size=129)
    >>> round(float(scan.model.sample(129).std()), 9)
    0.05
    """
    chosen, is_rough = TEMPLATES[choice(template, "template", list(TEMPLATES))], template == "rough"
    shaping = {"anisotropy": anisotropy, "skew": skew, "kurtosis": kurtosis, "shortest": shortest}
    for name, value in (("rolloff", rolloff), ("unit", unit), ("like", like), *shaping.items()):
        if value is not None and not is_rough:
            raise InputError.at(name, "only the template rough has one; choose that, or leave it out")
    if (seed := whole_number(seed, "seed")) < 0:
        raise InputError.at("seed", "must be at least 0")
    rolloff = None if rolloff is None else number(rolloff, "rolloff")
    erosion = chosen.erosion if erosion is None else checked_erosion(erosion)
    level = chosen.sea if sea is None else number(sea, "sea")
    if sketch is not None:
        if is_rough or periodic or sq is not None:
            name = "template" if is_rough else "periodic" if periodic else "sq"
            raise InputError.at(name, "a sketch gives land its own edges and heights; leave this out")
        plan = plan_in(sketch, reading, invert)
        levels = levels_of(plan, sides := sides_of(plan, extent), heights, None if sea is None else level)
        table = sketch_table(plan, knots, sides, levels, seed)
        model: Model = refine(
            table,
            every,
            scaling=scaling,
            hurst=hurst,
            dimension=dimension,
            seed=seed,
            style=_style(chosen, list(table.values.shape[::-1]), style, style_every),
            amount=chosen.amount if amount is None else amount,
            erosion=erosion,
            sea=levels.sea,
        )
        view = _view(chosen, (levels.base, levels.high), erosion, levels.sea)
        land = with_sketch_named(at_levels(Project(model, "", Units("m", "m"), view), levels), sketch, plan)
        project = land if features is None else with_read(land, features)
        return replace(project, model=finished(project.model, land.model))
    for name, given in (("heights", heights is not None), ("reading", reading != "auto"), ("invert", invert)):
        if given:
            raise InputError.at(name, "only a sketch takes this; give one, or leave it out")
    roughness = {"scaling": scaling, "hurst": hurst, "dimension": dimension}
    detail = {"knots": knots, "style": style, "style_every": style_every, "amount": amount}
    detail |= {"every": None if every == 1 else every, "erosion": erosion or None}
    drop_repeat = flag(drop_repeat, "drop_repeat") and periodic
    if like is not None:
        settled = {**roughness, "rolloff": rolloff, **shaping, **detail, "features": features}
        refuse_any(settled, "a twin takes its whole texture from the scan; leave this out")
        made = twin(like, size, extent, sq, seed, periodic, drop_repeat, unit)
        return made if sea is None else with_view(made, {"sea": number(sea, "sea")})
    texture = Texture.checked(anisotropy, skew, kurtosis, shortest)
    counts, box = _layout(chosen, knots, extent, rolloff)
    samples = None if size is None else Lattice.checked(size, None, box).size
    exponent = ordered_hurst(scaling, hurst, dimension)
    is_plain = (
        is_rough
        and not erosion
        and every == 1
        and all(x is None for x in (knots, style, style_every, amount))
    )
    if is_textured := texture != Texture():
        refuse_any(detail, "anisotropy, skew, kurtosis and shortest make every sample a knot; leave this out")
        samples = samples or texture.usual_size(box)
        model = textured(
            Canvas(Lattice(samples, box), periodic, drop_repeat), seed, roughness, rolloff, texture
        )
    elif is_plain and samples and needs_synthesis(samples, counts, exponent):
        model = synthesised(samples, box, seed, exponent, rolloff, periodic)
    else:
        if is_rough:
            hurst = exponent if scaling is None and dimension is None else hurst
            table = rough_table(counts, box, seed, exponent := min(max(exponent, 0), 3), rolloff, periodic)
        else:
            table = _template_table(template, counts, box, seed, periodic)
        usual = rough_amount(exponent) if is_rough else chosen.amount
        model = refine(
            table,
            every,
            scaling=scaling,
            hurst=hurst,
            dimension=dimension,
            seed=seed,
            periodic=periodic,
            style=_style(chosen, counts, style, style_every),
            amount=usual if amount is None else amount,
            # Valleys run into the features, so these come first.
            erosion=erosion if features is None else 0,
            sea=level if sq is None else chosen.sea,
        )
    # The picture is scaled for these heights whatever is done to the model, so the first stroke does not fill it.
    low = model.value_range[0] if chosen.sea is None else chosen.sea
    view = _view(chosen, (low, low + chosen.height(box)), erosion, level)
    project = Project(model, chosen.title, Units() if is_rough else Units("m", "m"), view)
    if is_textured:
        project = with_view(project, {"export_size": samples, "heights": model.value_range})
    if sq is not None:
        project = _with_sq(project, number(sq, "sq"), samples or refined_size(model), drop_repeat)
    project = project if unit is None else _in_units(project, unit)
    if features is None:
        return project
    project = with_read(project, features)
    return replace(project, model=eroded(project.model, erosion, *water_of(project)))


def _view(
    template: Template, heights: tuple[float, float], erosion: float, sea: float | None
) -> dict[str, object]:
    view = {**LANDSCAPE, "heights": heights, "colour_map": template.palette}
    view |= {"water": True, "rivers": template.rivers} if erosion else {}
    return view | ({} if sea is None else {"sea": sea})


def _layout(
    template: Template, knots: Size | None, extent: ArrayLike | None, rolloff: float | None
) -> tuple[list[int], Box]:
    """Settle the number of knots and the box. What is not given makes the regions square."""
    ends = numbers(template.side if extent is None else extent, "extent")
    if ends.shape != (2, 2):
        if ends.ndim > 1 or ends.size not in (1, 2) or ends.min() <= 0:
            raise InputError.at("extent", "give one length above 0, or two as in 200 100")
        ends = np.broadcast_to(ends, 2)[:, None] * np.arange(2.0)
    sides = np.ptp(ends, axis=1)
    if knots is None:
        along = KNOTS if rolloff is None else knots_for_rolloff(sides.max(), rolloff)
        counts = np.maximum(np.rint((along - 1) * sides / (sides.max() or 1)), 2).astype(int) + 1
    elif (counts := whole_numbers(knots, "knots")).shape not in ((), (1,), (2,)):
        raise InputError.at("knots", "give one number, or two as in 33x17")
    counts = np.broadcast_to(counts, 2)
    if extent is None:
        ends = ends * (counts[:, None] - 1) / max(counts.min() - 1, 1)
    box = tuple((low + 0.0, high) for low, high in ends.tolist())
    even_axes(counts.tolist(), box)
    if rolloff is not None and counts.max() < (
        least := knots_for_rolloff(np.ptp(ends, axis=1).max(), rolloff) // 2
    ):
        raise InputError.at("knots", f"so short a roll-off needs {least + 1} along the longer side; use more")
    return counts.tolist(), box


def _template_table(name: str, counts: list[int], box: Box, seed: int, periodic: bool) -> SeamlessModel:
    """Give a template's knots. More than its shape is worked out on are samples of the finished landscape."""
    template = TEMPLATES[name]
    if max(counts) <= CELLS or not template.erosion:
        return template_table(template, counts, box, seed, periodic)
    heights = landscape(name, extent=box, seed=seed, periodic=periodic).model.sample(counts)
    return scaled_table(
        even_axes(counts, box), heights / template.height(box), template.height(box), digits=6
    )


def _style(
    template: Template, knots: list[int], given: StyleSource | None, every: int | None
) -> Style | None:
    if given is None and every is None and template.style_width:
        every = 2 ** int(np.clip(round(np.log2(template.style_width / (min(knots) - 1))), 1, 6))
    if (style := template.style if given is None else given) is not None:
        return load_style(style, tuple(knots[::-1]), every)
    if every is not None:
        raise InputError.at("style_every", "needs a style; give one, or leave it out")
    return None


def _with_sq(project: Project, sq: float, size: Size, drop_repeat: bool = False) -> Project:
    """Scale all heights, so that a sample of this size has the standard deviation `sq`."""
    model, view = project.model, project.view
    values = Request(model, np.minimum(size, 4097).tolist()).values()
    spread = float((values[:-1, :-1] if drop_repeat else values).std())
    if not (sq > 0 and spread > 0):
        raise InputError.at(
            "sq", "must be above 0" if spread else "the surface is flat; choose another template"
        )
    made = stretched(project, (1, 1, factor := sq / spread))
    # A sea that was asked for is at a height of the scaled land.
    sea = {"sea": view["sea"]} if "sea" in view else {}
    return with_view(made, {**sea, "vertical": round_scale(view["vertical"] / factor)})


def _in_units(project: Project, given: str | Units) -> Project:
    """Name the units, and choose a round vertical scale at which it is drawn as tall as it was."""
    units = length_units(given)
    vertical = round_scale(project.view["vertical"] / (unit_ratio(units.xy, units.z) or 1))
    return replace(project, units=units, view={**project.view, "vertical": vertical, "axes": True})


def from_points() -> Project:
    """Make an island from a handful of points, in metres."""
    shore = [(x, y) for x in (200, 3800) for y in (200, 3800)]
    shore += [(2000, 500), (3500, 2000), (2000, 3500), (450, 1900)]
    land = {(1450, 2450): 700, (2650, 2550): 520, (2050, 2350): 380, (2500, 1400): 260, (1300, 1200): 40}
    model = ScatteredModel([*shore, *land], [*[-170] * len(shore), *land.values()], bounds=[(0, 4000)] * 2)
    detailed = refine(model, style="mountains", style_every=32, amount=0.5, erosion=0.5, sea=0)
    view = {**LANDSCAPE, "knots": True, "sea": 0.0, "water": True, "heights": (0.0, 1000.0)}
    return Project(detailed, "From points", Units("m", "m"), view)
