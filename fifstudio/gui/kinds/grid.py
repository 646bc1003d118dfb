"""The panel and the tables of the `grid` kind."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fifstudio.gui.kinds.kind import Kind, register
from fifstudio.gui.kinds.regions import share_selection
from fifstudio.gui.kinds.scaling import add_scaling, scaling_sheet
from fifstudio.gui.kinds.tables import hill, needs_table, with_same_table
from fifstudio.gui.sheets.gridded import counted, field_sheet, knot_sheet, table_sheets
from fifstudio.gui.sheets.sheet import Block, Sheet
from fifstudio.gui.state.binding import Binding
from fifstudio.gui.widgets.basics import SpinBox, row
from fifstudio.gui.widgets.line_edit import whole_number_list
from fifstudio.gui.widgets.panel import Panel, listed
from fifstudio.models import GridModel, Model
from fifstudio.models.checks import axis_name
from fifstudio.models.grid.attractor import RegionMatrix
from fifstudio.models.grid.fills import COONS, DOMAIN_FILLS, REGION_FILLS, fill_obstacle
from fifstudio.models.grid.layout import DomainLayout

H_TITLES = {
    "linear": "Straight lines",
    "hermite": "Hermite: your slopes",
    "pchip": "PCHIP: no overshoot",
    "spline": "Spline: smoothest",
}
FILL_TITLES = {
    "coons": "Coons blend",
    "coons-c1": "Coons, matching slope",
    "coons-c2": "Coons, matching curvature",
    "harmonic": "Harmonic (soap film)",
    "h": "h itself",
    "warp": "Warped h",
}
# More domains than this are coloured by where they lie: a hue for each would be a moiré.
MOST_HUES = 64
CONNECTION_TIP = "The number of the domain that this region is a shrunken copy of (connection vector V)."


def _fill_obstacle(model: GridModel, fill: str) -> str | None:
    if not fill_obstacle(fill, model.h, model.n):
        return None
    return {1: "needs a curved h", 2: "needs h to be a spline"}.get(
        COONS.get(fill, 0), "needs 3 axes or fewer"
    )


def _h_obstacle(model: GridModel, h: str) -> str | None:
    blocking = [name for name, fill in (("H", model.H), ("B", model.B)) if fill_obstacle(fill, h, model.n)]
    return f"not smooth enough for the present {' and '.join(blocking)}" if blocking else None


def connection_sheet(model: GridModel, layer: tuple[int, ...]) -> Sheet:
    layout, look = model.layout, dict[str, Any](style="category")
    if layout.count > MOST_HUES:
        look = {"style": "place", "span": (layout.shape[-1], layout.count // layout.shape[-1])}
    return field_sheet("connection", CONNECTION_TIP, layout.connection, layer, **look)


def _add_choice(
    panel: Panel, name: str, title: str, tip: str, titles: dict[str, str], write: Callable, obstacle: Callable
) -> None:
    def read(model: GridModel) -> str:
        return "" if callable(choice := getattr(model, name)) else choice

    panel.choice(title, tip, titles, read, write, obstacle).setPlaceholderText("Your Python function")


def add_fills(panel: Panel, interpolants: dict[str, str]) -> None:
    tip = "h: the ordinary curves through the data along the grid lines. The model follows them exactly."
    _add_choice(panel, "h", "Lines h", tip, interpolants, GridModel.with_h, _h_obstacle)
    for name, title, fills, tip in (
        ("H", "Regions H", REGION_FILLS, "H: how each region is filled before any detail is added."),
        (
            "B",
            "Domains B",
            DOMAIN_FILLS,
            "B: the base of each domain. What sticks out of it is copied as detail.",
        ),
    ):
        titles = {fill: FILL_TITLES[fill] for fill in fills}
        _add_choice(panel, name, title, tip, titles, _field(name)[1], _fill_obstacle)
    warp = panel.number(
        "Warp w", "How far B pushes h along each domain's diagonal, −1 to 1.", *_field("warp")
    )
    panel.only_when(warp, lambda model: model.B == "warp")


def _field(name: str) -> tuple[Callable[[Any], Any], Callable[[Any, Any], Model]]:
    return lambda model: getattr(model, name), lambda model, value: model.replace(**{name: value})


def _add_presets(panel: Panel) -> None:
    seed = SpinBox("Connection seed", "The same seed gives the same random connection.", 0, 99999, 1)

    def to_one(model: GridModel) -> Model:
        region = (
            panel.binding.document.selection.region if model is panel.binding.document.model.core else None
        )
        return model.replace(connection=np.full_like(model.connection, model.layout.home.flat[region or 0]))

    def at_random(model: GridModel) -> Model:
        numbers = np.random.default_rng(seed.value()).integers(model.layout.count, size=len(model.connection))
        return model.replace(connection=numbers + 1)

    own = panel.action(
        "Own", "Each region copies the domain it lies in.", lambda m: m.replace(connection=m.layout.home)
    )
    one = panel.action("One", "All copy one domain: the selected region's, or else the first.", to_one)
    panel.add(
        row(
            own,
            one,
            panel.action("Random", "Each copies a domain drawn with the seed beside it.", at_random),
            seed,
        )
    )


def _framed(model: GridModel, region: int) -> list[range]:
    return [range(low, high) for low, high in model.layout.spans[:, :, model.connection[region]]]


def add_connection(panel: Panel) -> None:
    panel.heading("Connection V")
    share_selection(panel, panel.map(connection_sheet), _framed)
    _add_presets(panel)
    panel.text(
        "Vector",
        "One domain number a region, x fastest. Paste it as a paper prints it: V = (2, 1, 4, 3, …).",
        lambda model: listed(model.connection),
        lambda model, text: model.replace(connection=whole_number_list(text)),
    ).setPlaceholderText("Paste to replace")
    panel.heading("Domains")
    for k in range(panel.binding.model.n):
        _add_domain_knots(panel, k)
    small = panel.action(
        "Smallest", "Domains two regions wide.", lambda m: m.replace(**DomainLayout.default(m.axes).fields())
    )
    whole = panel.action(
        "Whole box", "One domain: every region copies the whole.", lambda m: m.with_domains(None)
    )
    panel.add(row(small, whole))
    panel.note(lambda model: f"{model.layout.count} in all, numbered from 1, x fastest.")


def _add_domain_knots(panel: Panel, axis: int) -> None:
    def write(model: GridModel, text: str) -> Model:
        edges = whole_number_list(text)
        return model.with_domains([edges if k == axis else old for k, old in enumerate(model.domains)])

    tip = "The numbers of the knots where domains meet, from 0 to the last knot, at least 2 apart."
    title = f"{axis_name(axis)} knots" if panel.binding.model.n > 1 else "Knots"
    panel.text(title, tip, lambda model: listed(model.domains[axis]), write)


def grid_panel(binding: Binding) -> Panel:
    panel = Panel(binding)
    add_fills(panel, H_TITLES)
    share_selection(panel, add_scaling(panel), _framed)
    add_connection(panel)
    return panel


def _slope_sheet(model: GridModel, layer: tuple[int, ...], slopes: tuple[Any, ...], axis: int) -> Sheet:
    name, reach = axis_name(axis), float(np.abs(slopes[axis]).max())
    return knot_sheet(
        *(model, layer, f"slopes{axis}", f"Slopes {name}" if model.n > 1 else "Slopes"),
        *(f"The slope of h along {name} at each knot: height per unit of {name}.", slopes[axis]),
        lambda model, table: model.replace(
            slopes=[table if k == axis else old for k, old in enumerate(slopes)]
        ),
        style="signed",
        span=(-reach, reach),
    )


def _matrix_sheet(model: GridModel, name: str) -> Sheet:
    tips = {
        "P": "Stochastic matrix: the chance that a point in the row's region is next sent into the column's.",
        "C": "Connection matrix: 1 where the column's region lies in the domain of the row's.",
    }
    block = Block(
        0,
        0,
        RegionMatrix(model, stochastic=name == "P"),
        None,
        "signed",
        (-1, 1) if name == "C" else (-0.5, 0.5),
    )
    return Sheet(name, name, tips[name], (block,), counted, counted)


def grid_sheets(binding: Binding) -> list[Sheet]:
    model, layer = binding.model, binding.document.selection.layer
    sheets = table_sheets(model, layer)
    if model.h == "hermite":
        sheets += [_slope_sheet(model, layer, model.slopes, k) for k in range(model.n)]
    sheets += [scaling_sheet(model, layer), connection_sheet(model, layer)]
    if binding.document.view.mode in ("set", "chaos"):
        sheets += [_matrix_sheet(model, "P"), _matrix_sheet(model, "C")]
    return [sheet.bound_to(binding) for sheet in sheets]


register(
    Kind(
        "grid",
        "Grid (the papers')",
        "Each region of a rectangular grid is a shrunken copy of a larger domain (Bouboulis and Dalla).",
        grid_panel,
        grid_sheets,
        {
            "Surface": lambda: GridModel.through(*hill(2)).replace(scaling=0.6),
            "Curve": lambda: GridModel(
                [np.linspace(0, 100, 5)], [10, 32, 24, 40, 15], [0.45, -0.35, 0.4, -0.45]
            ),
            "Volume": lambda: GridModel.through(*hill(3)).replace(scaling=0.6),
            "Four axes": lambda: GridModel.through(*hill(4, 3)).replace(scaling=0.4),
        },
        with_same_table(GridModel),
        needs_table,
    )
)
