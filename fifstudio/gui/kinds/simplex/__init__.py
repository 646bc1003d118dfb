"""The `simplex` kind in the window."""

from ....models.simplex.conversion import from_table, table_obstacle
from ..kind import Kind, register
from ..regions import painted
from .panel import simplex_panel
from .sheets import simplex_sheets
from .starters import STARTERS

register(
    Kind(
        "simplex",
        "Triangles, hidden variables",
        "Each triangle is a shrunken copy of a larger one, and hidden values can feed the visible one "
        "(Hardin and Massopust).",
        simplex_panel,
        simplex_sheets,
        STARTERS,
        from_table,
        table_obstacle,
        lambda model: (model.n, model.m > 1),
        painted,
    )
)
