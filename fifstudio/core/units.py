"""Units, and the one owner of true distances: how long a unit of x, of y and of height is on the ground."""

import re
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fifstudio.core.arrays import Array
from fifstudio.core.errors import InputError

METRES_A_DEGREE = 111_195.0
# The lengths that the window and the command line offer, in metres.
LENGTHS = {"nm": 1e-9, "µm": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0, "km": 1e3, "in": 0.0254, "ft": 0.3048}
_PREFIXES = {"": 1.0, "kilo": 1e3, "centi": 1e-2, "milli": 1e-3, "micro": 1e-6, "nano": 1e-9}
_METRES = {label.casefold(): size for label, size in LENGTHS.items()}
_METRES |= {prefix + word: size for prefix, size in _PREFIXES.items() for word in ("metre", "meter")}
_METRES |= {"pm": 1e-12, "å": 1e-10, "angstrom": 1e-10, "um": 1e-6, "micron": 1e-6, "dm": 0.1}
_METRES |= {"inch": 0.0254, "feet": 0.3048, "foot": 0.3048, "yd": 0.9144, "mi": 1609.344, "mile": 1609.344}
_METRES |= {"ftus": 1200 / 3937, "yard": 0.9144, "fathom": 1.8288, "nmi": 1852.0, "nautical mile": 1852.0}
_METRES |= dict.fromkeys(("µin".casefold(), "uin", "microinch"), 2.54e-8) | {"mil": 2.54e-5, "thou": 2.54e-5}
# As in "meters above sea level" and "m a.s.l.".
_ABOVE_DATUM = re.compile(
    r"(\w+?)\.?[ _]?(?:a\.?m?\.?s\.?l\.?|msl|above[ _].*|ü\..*|NHN|NAP|AOD|NAVD ?88)", re.IGNORECASE
)
# The units that an axis may be numbered in, the largest first.
_METRIC = {"km": 1e3, "m": 1.0, "mm": 1e-3, "µm": 1e-6, "nm": 1e-9, "pm": 1e-12}
_TIMES = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9}


@dataclass(frozen=True)
class Units:
    """Labels for the coordinates and the heights. They never change a number.

    Parameters
    ----------
    xy, z : str
        Such as "m", "µm" or "°". Exports convert the lengths that they recognise.
    names : tuple of str
        What x, any y, and the heights are called.
    epoch : str
        If x counts days, the moment that it counts from, in ISO 8601.
    ground : (str, float, float), optional
        A label of x and y, and the metres that one such unit of each covers on the ground, where a map projection
        or another planet makes those differ from the usual ones. `load` works it out. It lapses if `xy` changes.

    Examples
    --------
    >>> fifstudio.Units(z="nm")
    Units(xy='', z='nm')
    """

    xy: str = ""
    z: str = ""
    names: tuple[str, ...] = field(default=(), compare=False, repr=False)
    epoch: str = field(default="", compare=False, repr=False)
    ground: tuple[str, float, float] | None = field(default=None, compare=False, repr=False)

    def name(self, index: int, usual: str) -> str:
        """Give the name of an axis, or with −1 that of the heights. `usual` stands in for a missing one."""
        return (self.names[index] if -len(self.names) <= index < len(self.names) else "") or usual


def metres_in(unit: str) -> float | None:
    """Give the length of a unit in metres, or None if its label is no known length."""
    name = unit.strip().casefold().replace("_", " ")
    # netCDF allows a multiple, such as "100 km".
    if multiple := re.fullmatch(r"(10{1,6}|0\.0{0,5}1) ?([^\W\d]+)", name):
        return float(multiple[1]) * size if (size := metres_in(multiple[2])) else None
    # "ms" and "ns" are times, not plurals.
    return _METRES.get(name) or (_METRES.get(name.removesuffix("s")) if len(name) > 3 else None)


def is_degrees(unit: str) -> bool:
    """Whether the label is that of longitude and latitude."""
    word = unit.strip().casefold().replace("_", " ")
    if word.startswith(("degree", "decimal degree")):
        return word.split()[-1] not in ("c", "f", "celsius")
    return bool(re.fullmatch(r"(?:deg|°) ?(?:[nesw]|north|east|south|west)?", word))


def east_or_north(angles: Array, unit: str) -> Array:
    """Change the signs of degrees that count towards the west or the south, unless they are negative already."""
    is_backward = is_degrees(unit) and re.search(
        r"(?:°|deg|[ _])(?:w|west|s|south)$", unit.strip().casefold()
    )
    return 0 - angles if is_backward and (angles > 0).any() else angles


def unit_label(name: str) -> str:
    """Give the short label for a unit as files spell it. One that is not known stays as it is."""
    if is_degrees(name):
        return "°"
    if (above := _ABOVE_DATUM.fullmatch(name.strip())) and metres_in(above[1]):
        return unit_label(above[1])
    if "foot" in name.casefold() or "feet" in name.casefold():
        return "ftUS" if re.search(r"survey|us\b|\bus", name.casefold().replace("_", " ")) else "ft"
    return next((label for label, size in LENGTHS.items() if size == metres_in(name)), name.strip())


def handy_unit(metres: float) -> str:
    """Choose the unit in which this length is a few to a few hundred."""
    return next((unit for unit in ("m", "mm", "µm") if metres >= LENGTHS[unit]), "nm")


def axis_unit(unit: str, low: float, high: float) -> tuple[str, float]:
    """Choose the unit in which a person would number an axis between these ends, and give its size in `unit`.

    Metric lengths and seconds may change. Map coordinates keep their metres unless the map itself is wide.
    """
    # A capital M is more likely a concentration or a million than a metre.
    label, largest = unit if unit == "M" else unit_label(unit), max(abs(low), abs(high))
    steps = _TIMES if label in _TIMES else _METRIC
    own = steps.get(label) or (LENGTHS[label] if label == "cm" else None)
    if own is None or not (0 < largest < 0.1 or high - low >= 2e4):
        return unit, 1.0
    best = next((name for name, size in steps.items() if largest * own >= size * 0.999), list(steps)[-1])
    return best, steps[best] / own


def why_not_lengths(units: Units) -> str | None:
    """Name the unit that cannot be converted to a length, or give None. A missing unit is no obstacle."""
    labels = ("" if is_distorted(units) else units.xy, units.z)
    return next((f"“{unit}” is no known length" for unit in labels if unit and not metres_in(unit)), None)


def has_true_scale(units: Units) -> bool:
    """Whether the positions and the heights are known to be lengths."""
    return bool(units.xy) and not why_not_lengths(units)


def is_distorted(units: Units) -> bool:
    """Whether x and y are no true distances, as degrees and some map projections are not."""
    return is_degrees(units.xy) or bool(units.ground and units.ground[0] == units.xy)


def unwrapped(longitudes: Array) -> Array:
    """Let longitudes that lie on both sides of the line where they wrap run on across it, as from 179 to 181."""
    ordered = np.unique(longitudes[np.isfinite(longitudes)])
    if len(ordered) < 2 or (gaps := np.diff(ordered)).max() <= 180 or np.ptp(ordered) > 360:
        return longitudes
    east_end = ordered[gaps.argmax()]
    # Those counted from 0 to 360 wrap at Greenwich, and there the usual numbers are the negative ones.
    return np.where(longitudes <= east_end, longitudes + 360, longitudes) - 360 * (ordered[-1] > 180)


def ground_scale(units: Units, box: ArrayLike, unit: str | None = None) -> Array:
    """Give the lengths of one unit of x, of y and of height on the ground within `box`, in one common unit.

    That is `unit`, or else the unit of the heights. Degrees are measured on a sphere at the middle of the box,
    unless `units.ground` knows better, and have heights in metres unless those say otherwise.
    Any other unit that is not a known length is taken
    to be the same as the one that is, and if neither is, the metre.
    """
    across, up = metres_in(units.xy), metres_in(units.z)
    if units.ground and units.ground[0] == units.xy:
        metres = np.array([*units.ground[1:], up or across or 1])
    elif is_degrees(units.xy):
        latitude = np.radians(np.clip(np.asarray(box, float)[1].mean(), -89, 89))
        metres = np.array([METRES_A_DEGREE * np.cos(latitude), METRES_A_DEGREE, up or 1])
    else:
        metres = np.array([across or up or 1.0] * 2 + [up or across or 1.0])
    return metres / (metres_in(unit or "") or metres[2])


def ground_unit(units: Units) -> str:
    """Name the unit that `ground_scale` measures in, also if the heights have none. It is empty if nothing is known."""
    if units.z or metres_in(units.xy):
        return units.z or units.xy
    return "m" if is_distorted(units) else ""


def true_spans(box: ArrayLike, units: Units) -> Array:
    """Give the lengths of a surface's two sides, in the unit of its heights."""
    return np.ptp(np.asarray(box, float)[:2], axis=1) * ground_scale(units, box)[:2]


def unit_ratio(xy: str, z: str) -> float | None:
    """Give one unit of height in units of x and y, or None if the two cannot be compared."""
    units = Units(xy.strip(), z.strip())
    if units.xy == units.z:
        return 1.0
    return None if is_degrees(xy) or why_not_lengths(units) else float(ground_scale(units, (), xy)[2])


def length_units(given: str | Units) -> Units:
    """Check the units that were asked for, which must be lengths. One label serves for both."""
    units = given if isinstance(given, Units) else Units(label := unit_label(str(given)), label)
    if why_not := why_not_lengths(units):
        raise InputError.at("unit", f"{why_not}; use one of {', '.join(LENGTHS)}")
    return units
