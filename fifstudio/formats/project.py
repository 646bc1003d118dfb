"""A model with everything that is saved beside it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fifstudio.models import Model


@dataclass(frozen=True)
class Units:
    """Labels for the coordinates and the heights. They never change a number."""

    xy: str = ""
    z: str = ""


@dataclass(frozen=True)
class Georeference:
    """Where on Earth the coordinates are, kept as it came. The model's knots are the centres of the cells."""

    # The text of a .prj file.
    wkt: str = ""
    # GeoTIFF's key directory, with the doubles and the text that its keys point into.
    geo_keys: tuple[int, ...] = ()
    geo_doubles: tuple[float, ...] = ()
    geo_text: str = ""
    # The number that stood for a missing cell.
    no_data: float | None = None


@dataclass(frozen=True)
class Project:
    """What a file holds. Change one with `dataclasses.replace`, which keeps `extra`."""

    model: Model
    title: str = ""
    units: Units = Units()
    # Plain JSON that the window owns.
    view: Mapping[str, Any] = field(default_factory=dict)
    # Remarks on how a data file was read. They are not saved.
    notes: tuple[str, ...] = ()
    # Top-level keys of the project file that this version does not know. They are saved again as they came.
    extra: Mapping[str, Any] = field(default_factory=dict)
    georeference: Georeference | None = None
