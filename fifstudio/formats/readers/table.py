"""What every reader of data gives, the options that overrule it, and the limits that all share."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fifstudio.formats.project import Georeference, Project, Units
from fifstudio.models import InputError, Model, model_through
from fifstudio.models.checks import Array, frozen, refusal, shape_text, whole_number
from fifstudio.models.progress import Cancelled

LAYOUTS = ("matrix", "coordinates", "xyz", "series")
MOST_CELLS = 8193**2
_FLOAT32_END = 3.4028235e38
_NO_DATA_CODES = (-999, -9999, -99999, -32767, -32768)


@dataclass(frozen=True)
class ImportOptions:
    """How to read a data file whose own form leaves doubt. None leaves a thing for the reader to find out.

    Parameters
    ----------
    layout : {"matrix", "coordinates", "xyz", "series"}, optional
        How text or a sheet is laid out.
    separator, decimal, encoding : str, optional
        How text is written.
    skip : int
        Lines to pass over at the top.
    part : str, optional
        The name of a sheet or an array, or the number from 1 of a band.
    width : int, optional
        Samples in a row of a RAW file.
    byte_order : {"little", "big"}, optional
        Of a RAW file.
    no_data : float, optional
        The number that stands for a missing height.
    flip : bool
        Turns the rows upside down.

    Examples
    --------
    >>> np.savetxt("series.txt", [4, -1, 6, 5])
    >>> fifstudio.load("series.txt", fifstudio.ImportOptions(no_data=-1)).model.values.tolist()
    [4.0, nan, 6.0, 5.0]
    """

    layout: str | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    skip: int = 0
    part: str | None = None
    width: int | None = None
    byte_order: str | None = None
    no_data: float | None = None
    flip: bool = False


def _no_data(given: Any) -> float:
    try:
        return float(given)
    except (TypeError, ValueError):
        raise refusal("no_data", f"{given!r:.50} is not a number; give one, or None") from None


def checked_import_options(given: Any) -> ImportOptions:
    """What a caller passed for options. None gives the defaults."""
    options = ImportOptions() if given is None else given
    if not isinstance(options, ImportOptions):
        raise refusal(
            "options", f"{given!r:.50} cannot be used; give an ImportOptions, as in ImportOptions(skip=2)"
        )
    for name in ("layout", "separator", "decimal", "encoding", "byte_order"):
        if not isinstance(value := getattr(options, name), str | None):
            raise refusal(name, f"{value!r:.50} cannot be used; give text, or None")
    return replace(
        options,
        skip=whole_number(options.skip or 0, "skip"),
        no_data=None if options.no_data is None else _no_data(options.no_data),
        part=None if options.part is None else str(options.part),
        width=None if options.width is None else whole_number(options.width, "width"),
    )


@dataclass(frozen=True, eq=False)
class Table:
    """Data as it stands in the file: an axis may descend."""

    axes: tuple[Array, ...]
    values: Any
    notes: tuple[str, ...] = ()
    units: Units = Units()
    title: str = ""
    georeference: Georeference | None = None


def check_size(shape: Sequence[int]) -> None:
    """Before anything of that size is allocated."""
    if min(shape, default=0) < 3:
        raise InputError(f"the data is {shape_text(shape)}; each axis needs at least 3 values")
    if math.prod(shape) > MOST_CELLS:
        raise InputError(
            f"the data is {shape_text(shape)}, over the limit of 8193 × 8193 values; crop or thin it"
        )


def counted_axes(shape: Sequence[int], top_first: bool = False) -> tuple[Array, ...]:
    axes = [np.arange(float(size)) for size in shape[::-1]]
    return (axes[0], axes[1][::-1]) if top_first else tuple(axes)


def with_gaps(values: Any, code: float | None) -> Array:
    """As floats, with NaN for `code`. It is compared in the data's own precision, as its writer rounded it."""
    result = np.array(values, dtype=np.float64)
    if code is not None:
        with np.errstate(over="ignore"):
            result[values == (values.dtype.type(code) if values.dtype.kind == "f" else code)] = np.nan
    return result


@contextmanager
def damaged(kind: str) -> Iterator[None]:
    """Libraries fail on a damaged file in every possible way."""
    try:
        yield
    except (InputError, Cancelled, MemoryError, FileNotFoundError, PermissionError, IsADirectoryError):
        raise
    except Exception as error:
        raise InputError(
            f"this is not a readable {kind} file ({error!s:.120}); restore it from a copy"
        ) from None


def _looks_like_degrees(model: Model) -> bool:
    """On the globe, and far too steep for x and y to be in the unit of the heights."""
    sides, (low, high) = np.ptp(model.box, axis=1), model.value_range
    return bool((np.abs(model.box).max(axis=1) <= (360, 90)).all() and high - low > 50 * sides.max())


def project_of(table: Table, options: ImportOptions, name: str) -> Project:
    check_size(table.values.shape)
    axes, values = list(table.axes), with_gaps(table.values, options.no_data)
    for k, axis in enumerate(axes):
        descends = axis[0] > axis[-1]
        axes[k] = axis[::-1] if descends else axis
        if descends != (options.flip and k == min(1, len(axes) - 1)):
            values = np.flip(values, len(axes) - 1 - k).copy()
    # The ends of float32 are never heights, only marks for no data.
    values[np.isfinite(values) & (np.abs(np.abs(values) / _FLOAT32_END - 1) < 1e-3)] = np.nan
    notes, lowest = [], np.fmin.reduce(values, axis=None)
    if (
        options.no_data is None
        and lowest in _NO_DATA_CODES
        and not ((values > lowest) & (values < lowest / 2)).any()
    ):
        # Far below every other height, so not the bottom of a real trench.
        values[values == lowest] = np.nan
        notes.append(
            f"{lowest:g} was taken to mean no data. To keep it, name another no-data value on import."
        )
    if missing := np.count_nonzero(np.isnan(values)):
        notes.append(f"Missing heights: {missing} of {values.size}.")
    model = model_through(axes, frozen(values))
    units = table.units
    if table.georeference and not units.xy and _looks_like_degrees(model):
        units = Units("°", units.z)
        notes.append("x and y look like degrees of longitude and latitude, and were taken as such.")
    return Project(
        model, table.title or name, units, notes=(*table.notes, *notes), georeference=table.georeference
    )
