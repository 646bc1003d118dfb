"""What the window needs to know about a kind of model."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from fifstudio.gui.lens import Binding
from fifstudio.gui.sheets.sheet import Sheet
from fifstudio.gui.widgets.panel import Panel
from fifstudio.models import Model
from fifstudio.models.checks import Array, Indices


@dataclass(frozen=True)
class Kind:
    name: str
    title: str
    tip: str
    panel: Callable[[Binding], Panel]
    # The tabs of the data dock. They write to the whole model.
    sheets: Callable[[Binding], list[Sheet]]
    # Entries of File > New.
    starters: Mapping[str, Callable[[], Model]]
    # A model of this kind through another's data, and why there may be none.
    convert: Callable[[Any], Model]
    obstacle: Callable[[Model], str | None] = lambda model: None
    # While this stays the same, the panel is refreshed and not built anew.
    structure: Callable[[Any], Hashable] = lambda model: model.n
    # With the mouse: give regions a size of scaling; make a region copy the domain at a point.
    paint: Callable[[Any, Indices, float], Model] | None = None
    connect: Callable[[Any, int, Array], Model] | None = None


KINDS: dict[str, Kind] = {}


def register(kind: Kind) -> None:
    KINDS[kind.name] = kind


def kind_of(model: Model) -> Kind:
    return KINDS[model.kind]


def structure_of(model: Model) -> Hashable:
    return model.kind, kind_of(model).structure(model)
