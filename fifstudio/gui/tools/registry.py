"""The tools, in the order of the toolbar."""

from fifstudio.gui.kinds import kind_of
from fifstudio.gui.tools import knots
from fifstudio.gui.tools.brushes import Paint, Sculpt, on_the_graph
from fifstudio.gui.tools.spans import ProfileLine, ZoomBox
from fifstudio.gui.tools.tool import Press, Tool, is_shapeable


def _connect(press: Press) -> None:
    """The first click takes a region, the second gives it the domain there."""
    document, point = press.document, press.point
    region, connect = document.selection.region, kind_of(document.model).connect
    if point is None:
        document.select(region=None, connecting=False)
    elif region is not None and document.selection.connecting and connect:
        before = document.model
        document.attempt("Connect", lambda model: connect(model, region, point[:-1]))
        document.select(connecting=False)
        if document.model is before:
            document.refused.emit(
                "The region copies that domain already. For more domains, see Parameters > Domains."
            )
    else:
        document.select(knots=(), region=document.model.core.region_at(point[:-1]), connecting=True)


def _brush(title: str, hint: str, shortcut: str, direction: int) -> Tool:
    begin = on_the_graph(Sculpt, title, direction)
    return Tool(title, hint, shortcut, begin, applies=is_shapeable, settings=("radius", "strength"))


TOOLS = {
    "select": Tool(
        "Select and move",
        "Drag a knot up or down, Ctrl-drag to select several, or click a region",
        "V",
        knots.begin,
        knots.click,
        lambda model: True,
    ),
    "raise": _brush("Raise", "Drag over the model to raise it", "B", 1),
    "lower": _brush("Lower", "Drag over the model to lower it", "L", -1),
    "smooth": _brush("Smooth", "Drag over the model to even out its knots", "S", 0),
    "paint": Tool(
        "Paint roughness",
        "Drag over the model, or over the scaling map, to set its roughness",
        "R",
        on_the_graph(Paint),
        applies=lambda model: model.n < 3 and kind_of(model).paint is not None,
        settings=("radius", "roughness"),
    ),
    "connect": Tool(
        "Connect",
        "Click a region, then the domain that it should copy",
        "C",
        click=_connect,
        applies=lambda model: model.n < 3 and kind_of(model).connect is not None,
    ),
    "profile": Tool(
        "Profile",
        "Drag a line over the surface to plot the heights along it",
        "P",
        on_the_graph(ProfileLine),
        applies=lambda model: model.n == 2,
    ),
    "zoom": Tool("Zoom", "Drag a window, or click, to compute that part afresh", "Z", on_the_graph(ZoomBox)),
}
