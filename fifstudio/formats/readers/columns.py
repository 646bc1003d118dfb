"""Data in a few long columns: a series, or x y z rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fifstudio.formats.project import Units
from fifstudio.formats.readers.delimited import Row
from fifstudio.formats.readers.matrix import POINT_HEADINGS, heading, lines_text, refuse_words
from fifstudio.formats.readers.table import Table, check_size
from fifstudio.models import InputError
from fifstudio.models.checks import Array, first
from fifstudio.models.ruler import is_even

_UNIT_WORDS = {"um": "µm", "micrometer": "µm", "micron": "µm", "nanometer": "nm", "angstrom": "Å"}
_UNIT_WORDS |= {unit: unit for unit in ("m", "mm", "cm", "km", "nm", "µm", "ft")}
_NORTHINGS, _EASTINGS = ("y", "lat", "latitude", "northing"), ("x", "lon", "long", "longitude", "easting")
_HEIGHTS = ("z", "height", "elevation", "elev", "altitude", "alt", "depth")
# A table with more is a matrix.
MOST_COLUMNS = 12


def _unit(name: str) -> str:
    """From a column's name: `height (m)`, `z [nm]`, `Lateral um`."""
    # Tidying a cell turns the micro sign into a Greek letter.
    name = name.replace("μ", "µ")
    if bracketed := re.search(r"[(\[]([^()\[\]]*)[)\]]\s*$", name):
        return bracketed[1].strip()
    return _UNIT_WORDS.get(name.split()[-1].lower(), "") if " " in name else ""


def _unrounded(axis: Array, name: str, notes: list[str]) -> Array:
    """Evenly spaced coordinates that were printed with too few decimals get their spacing back."""
    if len(axis) < 50 or is_even(axis):
        return axis
    unit = next(
        (10.0**-k for k in range(9) if np.abs(axis * 10**k - np.rint(axis * 10**k)).max() < 1e-4), 1.0
    )
    even = np.linspace(axis[0], axis[-1], len(axis))
    off = axis - np.polyval(np.polyfit(even - even[0], axis, 1), even - even[0])
    if unit == 1 or even[1] - even[0] < 1.2 * unit or np.abs(off).max() > 0.55 * unit:
        return axis
    notes.append(f"{name} is rounded to {unit:g} in the file, and was taken as evenly spaced.")
    return even


def _series(table: Array, rows: Sequence[Row], names: list[str], notes: list[str]) -> Table:
    units = Units(_unit(names[0]) if table.shape[1] > 1 else "", _unit(names[-1]))
    if table.shape[1] == 1:
        return Table(
            (np.arange(float(len(table))),), table[:, 0], (*notes, "x counts the values from 0."), units
        )
    order = np.argsort(table[:, 0], kind="stable")
    x = table[order, 0]
    if np.isnan(x[-1]):
        raise InputError(f"line {rows[order[-1]].line}: x is missing; put a number there")
    if (repeats := np.diff(x) == 0).any():
        i = first(repeats)[0]
        place = f"line {rows[order[i + 1]].line}: x = {x[i]:g} is also on line {rows[order[i]].line}"
        raise InputError(f"{place}; keep one of them, or choose the decimal comma if this is a single column")
    notes.append(
        f"x is “{names[0]}” and the height “{names[1]}”." if all(names) else "The first column is x."
    )
    return Table((_unrounded(x, "x", notes),), table[order, 1], tuple(notes), units)


def _points(table: Array, rows: Sequence[Row], names: list[str], notes: list[str]) -> Table:
    headings = [heading(name) for name in names]
    named = [
        next((i for i, word in enumerate(headings) if word in words), None)
        for words in (_EASTINGS, _NORTHINGS)
    ]
    ix, iy = (named[0], named[1]) if named[0] is not None and named[1] is not None else (0, 1)
    if (lacking := np.isnan(table[:, [ix, iy]]).any(axis=1)).any():
        raise InputError(f"line {rows[int(np.argmax(lacking))].line}: x or y is missing; put a number there")
    (x, column), (y, row) = (np.unique(table[:, i], return_inverse=True) for i in (ix, iy))
    if len(x) * len(y) > 10 * len(table):
        spread = f"the {len(table)} points have {len(x)} different x and {len(y)} different y"
        raise InputError(
            f"{spread}, so they are not on a grid; grid them first, or use them as vertices of triangles"
        )
    check_size((len(y), len(x)))
    cells = row * len(x) + column
    values, iz = np.full(len(x) * len(y), np.nan), 3 - ix - iy
    values[cells] = table[:, iz]
    if (clash := (values[cells] != table[:, iz]) & ~np.isnan(table[:, iz])).any():
        i = int(np.argmax(clash))
        raise InputError(
            f"line {rows[i].line}: ({x[column[i]]:g}, {y[row[i]]:g}) comes again with another height; keep one"
        )
    called = [f"“{names[i]}”" if names[i] else f"column {i + 1}" for i in (ix, iy, iz)]
    notes.append(f"Each row is a point: x is {called[0]}, y is {called[1]} and the height {called[2]}.")
    axes = _unrounded(x, "x", notes), _unrounded(y, "y", notes)
    return Table(
        axes, values.reshape(len(y), len(x)), tuple(notes), Units(_unit(names[ix]), _unit(names[iz]))
    )


def _named_points(names: list[str]) -> list[int] | None:
    """The columns that are called x, y and z, among others."""
    headings = [heading(name) for name in names]
    found = [
        [i for i, word in enumerate(headings) if word in words] for words in (_EASTINGS, _NORTHINGS, _HEIGHTS)
    ]
    return [picks[0] for picks in found] if all(found) else None


def _are_unrelated(table: Array) -> bool:
    """Long columns of which one lies wholly apart from the others."""
    low, high = np.fmin.reduce(table), np.fmax.reduce(table)
    order = np.argsort(low)
    return len(table) >= 10 and bool((low[order][1:] - high[order][:-1] > (high - low).max()).any())


def _days(rows: Sequence[Row], column: int) -> Array | None:
    """Days from the earliest, if the column holds dates such as 2020-01-31."""
    words = [row.words.get(column, "") for row in rows]
    if not all(re.fullmatch(r"\d{4}-\d\d(-\d\d([ T][\d:.]+)?)?", word) for word in words):
        return None
    try:
        moments = np.array(words, dtype="datetime64[ms]")
    except ValueError:
        return None
    return (moments - moments.min()) / np.timedelta64(1, "D")


def _in_order(column: Array) -> bool:
    return not {-1, 1} <= set(np.sign(np.diff(column)))


def _are_points(table: Array, names: list[str]) -> bool:
    across, down = (len(np.unique(column)) for column in table.T[:2])
    places = len(np.unique(table[:, 0] + 1j * table[:, 1]))
    on_grid = (
        min(across, down) >= 3 and places >= max(0.85 * len(table), 0.5 * across * down) and len(table) >= 7
    )
    return on_grid or sum(heading(name) in POINT_HEADINGS for name in names) > 1


def _names(above: Sequence[Row], first_column: int, right: int, width: int) -> list[str]:
    """The columns' names, from the line above the data; a line of units there joins the one above it."""
    headers = [
        row
        for row in above[-2:]
        if row.words and not row.numbers and width - 1 <= row.stop - row.start <= width
    ]
    if not above or not headers or headers[-1] is not above[-1]:
        return [""] * (right - first_column)
    lines = [[row.words.get(row.stop - right + i, "") for i in range(first_column, right)] for row in headers]
    are_units = (
        len(lines) == 2 and all(lines[0]) and all(len(word) <= 6 or word[0] in "([" for word in lines[1])
    )
    if are_units and len(headers[0].words) == width > 1:
        return [f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in zip(*lines, strict=True)]
    return lines[-1]


def _without_remarks(rows: list[Row], right: int, notes: list[str]) -> list[Row]:
    """Drop a last column that is text throughout."""
    notes.append(f"Column {right} holds text, and was skipped.")
    return [
        replace(
            row,
            values=row.values[: right - 1],
            stop=min(row.stop, right - 1),
            words={k: w for k, w in row.words.items() if k < right - 1},
        )
        for row in rows
    ]


def read_columns(every: Sequence[Row], layout: str | None) -> Table | None:
    """None if the rows are a matrix."""
    rows = [row for row in every if row.stop]
    # The usual row: where it starts and stops, and whether it begins with a name or a date.
    forms = Counter((row.start, row.stop, row.start in row.words) for row in rows if row.numbers)
    if not forms:
        return None
    (left, right, labelled), count = forms.most_common(1)[0]
    if forms.total() == 1 or (count == 1 and layout == "series"):
        lone = max(rows, key=lambda row: row.numbers)
        refuse_words([lone], lone.start + labelled, None)
        values = lone.values[lone.start + labelled : lone.stop]
        return Table(
            (np.arange(float(len(values))),), values, (f"The values are read along line {lone.line}.",)
        )
    notes: list[str] = []
    if right - left > 1 and sum(right - 1 in row.words for row in rows if row.numbers) == forms.total():
        rows, right = _without_remarks(rows, right, notes), right - 1
    if right - left - labelled > MOST_COLUMNS and layout is None:
        return None

    def is_data(row: Row) -> bool:
        if labelled:
            return (row.start, row.stop) == (left, right) and row.numbers > 0
        return row.start not in row.words and (row.numbers > 0 or not row.words)

    inside = [i for i, row in enumerate(rows) if is_data(row)]
    body, above = rows[inside[0] : inside[-1] + 1], rows[: inside[0]]
    names = _names(above, left + labelled, right, right - left)
    table = np.full((len(body), right - left - labelled), np.nan)
    for line, row in zip(table, body, strict=True):
        cells = row.values[left + labelled : right]
        line[: len(cells)] = cells
    if labelled and len(names) == 1 and (days := _days(body, left)) is not None:
        table, names = np.column_stack([days, table]), ["x (days)", names[0] or "value"]
    elif labelled:
        notes.append(
            "The first column holds names or dates, which were skipped: rows count as evenly spaced, in order."
        )
    if len(names) == 1 and body[-1].line - body[0].line >= len(body):
        notes.append("Empty lines were skipped. Put NaN on the line of a missing value.")
    # R and pandas put row numbers first, under an empty name.
    if (
        len(names) > 1
        and not names[0]
        and all(names[1:])
        and table[0, 0] in (0, 1)
        and (np.diff(table[:, 0]) == 1).all()
    ):
        table, names = table[:, 1:], names[1:]
        notes.append("The first column numbers the rows, and was skipped.")
    if layout != "series" and len(names) > 3 and (picks := _named_points(names)):
        notes.append("The other columns were skipped.")
        table, names = table[:, picks], [names[i] for i in picks]
    if layout is None and len(names) == 3 and not _are_points(table, names) and _are_unrelated(table):
        doubt = "the three columns have values too unlike to be heights of one surface, and are no x y z grid"
        raise InputError(f"{doubt}; keep two columns for a series, or choose the matrix layout")
    if layout is None and (len(names) > 3 or (len(names) == 3 and not _are_points(table, names))):
        return None
    if len(names) not in {"xyz": (3,), "series": (1, 2), None: (1, 2, 3)}[layout]:
        raise InputError(f"the rows have {len(names)} numbers; a series has 1 or 2, and x y z rows have 3")
    if layout is None and len(names) == 2 and not _in_order(table[:, 0]) and heading(names[0]) != "x":
        if not (all(names) and _in_order(table[:, 1])):
            doubt = "the first of the two columns is not in order, so it may not be x"
            raise InputError(
                f"{doubt}; choose the series layout if it is, or the decimal comma for one column"
            )
        table, names = table[:, ::-1], names[::-1]
    refuse_words(body, left + labelled, None)
    if long := next((row for row in body if row.stop > right), None):
        raise InputError(
            f"line {long.line}: it has {long.stop} cells but most rows have {right}; make them the same"
        )
    if around := above + rows[inside[-1] + 1 :]:
        notes.append(f"Text around the table was skipped: {lines_text(around)}.")
    return (_points if len(names) == 3 else _series)(table, body, names, notes)
