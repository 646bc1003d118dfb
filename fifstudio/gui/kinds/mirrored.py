"""The panel and the tables of the `mirrored` kind."""

import numpy as np

from fifstudio.gui.kinds.kind import Kind, register
from fifstudio.gui.kinds.regions import painted
from fifstudio.gui.kinds.scaling import TIP, add_scaling
from fifstudio.gui.kinds.tables import hill, needs_table, with_same_table
from fifstudio.gui.lens import Binding
from fifstudio.gui.sheets.gridded import knot_sheet, table_sheets
from fifstudio.gui.sheets.sheet import Sheet
from fifstudio.gui.widgets.panel import Panel
from fifstudio.models import MirroredModel, Model
from fifstudio.models.checks import Indices

ABOUT = (
    "Every region is a copy of the whole, and every second one is its mirror image. "
    "Each knot has a factor, blended across the regions, so smooth parts can shade into rough ones."
)


def mirrored_panel(binding: Binding) -> Panel:
    panel = Panel(binding)
    panel.note(lambda model: ABOUT)
    add_scaling(panel, "Scaling s, one a knot")
    return panel


def mirrored_sheets(binding: Binding) -> list[Sheet]:
    model, layer = binding.model, binding.document.selection.layer
    scaling = knot_sheet(
        *(model, layer, "knot scaling", "Scaling", TIP, model.scaling),
        lambda model, table: model.replace(scaling=table),
        style="signed",
    )
    return [sheet.bound_to(binding) for sheet in (*table_sheets(model, layer), scaling)]


def _painted(model: MirroredModel, regions: Indices, size: float) -> Model:
    """A region's roughness comes from the knots at its corners."""
    cells = np.array(model.cells_of(regions)[::-1])
    corners = [
        np.ravel_multi_index(cells + np.array(corner)[:, None], model.values.shape)
        for corner in np.ndindex(*[2] * model.n)
    ]
    return painted(model, np.concatenate(corners), size)


def _starter() -> MirroredModel:
    axes, values = hill(2)
    return MirroredModel(axes, values, np.round(0.15 + 0.3 * values / values.max(), 2))


register(
    Kind(
        "mirrored",
        "Mirrored",
        "The bilinear fractal surface with mirrored regions: rough along the grid lines too.",
        mirrored_panel,
        mirrored_sheets,
        {"Mirrored surface": _starter},
        with_same_table(MirroredModel),
        needs_table,
        paint=_painted,
    )
)
