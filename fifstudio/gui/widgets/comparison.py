"""Shows a scan and its twin side by side, to one scale and in the same colours, with their figures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from fifstudio.analysis.likeness import Likeness
from fifstudio.analysis.samples import Samples
from fifstudio.analysis.statistics import MEANINGS, statistics_of
from fifstudio.appearance.view import View
from fifstudio.core import Array, Pixels
from fifstudio.core.checks import shape_text
from fifstudio.core.units import Units, axis_unit, ground_scale, is_distorted, unit_ratio
from fifstudio.gui.widgets.basics import label, with_tooltip
from fifstudio.gui.widgets.images import picture_box, pixmap_of
from fifstudio.scene.previews import from_above

SIDE = 270
FIGURES = {
    "Samples": "The samples along x and y.",
    "Extent": "From the first sample to the last, along x and y.",
    **{name: MEANINGS[name] for name in ("Sa", "Sq", "Sz", "Ssk", "Sku")},
    **{f"Slope along {name}": f"The root mean square slope along {name}." for name in "xy"},
    **{name: MEANINGS[name] for name in ("Sal", "Str")},
}
TITLES = ("Scan", "Twin")


@dataclass(frozen=True, eq=False)
class Portrait:
    """One of the two surfaces, ready to be shown."""

    pixels: Pixels
    # The length of its longer side, on the ground.
    length: float
    figures: Sequence[str]


def _scale(samples: Samples, units: Units) -> Array:
    """The length of one unit of x and of y, in units of height where the two can be compared."""
    if is_distorted(units) or unit_ratio(units.xy, units.z):
        return ground_scale(units, [axis[[0, -1]] for axis in samples.axes])[:2]
    return np.ones(2)


def _figures(samples: Samples, units: Units) -> list[str]:
    found, sides = statistics_of(samples, units), [np.ptp(axis) for axis in samples.axes]
    unit, factor = axis_unit(units.xy, 0, max(sides))
    slopes = Likeness.of(samples).slopes / _scale(samples, units)
    texts = {
        "Samples": shape_text(samples.table.shape[::-1]),
        "Extent": f"{' × '.join(f'{side / factor:.5g}' for side in sides)} {unit}",
    }
    for name, slope in zip("xy", slopes, strict=True):
        texts[f"Slope along {name}"] = "—" if np.isnan(slope) else f"{slope:.4g} {found.units['Sdq']}"
    return [(texts.get(name) or found.text(name)).strip() for name in FIGURES]


def portrait(samples: Samples, units: Units, scan: Samples) -> Portrait:
    """Draw and measure a surface, in the colours that suit the `scan`. A worker can call this."""
    sides = np.array([np.ptp(axis) for axis in samples.axes]) * _scale(samples, units)
    # Oblong cells are drawn oblong. More pixels than samples would show as steps in the light.
    counts = np.rint(sides / sides.max() * min(max(samples.table.shape), 2 * SIDE)).clip(3).astype(int)
    picks = (
        np.linspace(0, n - 1, m).round().astype(int)
        for n, m in zip(samples.table.shape, counts[::-1], strict=True)
    )
    level = np.nanmean(scan.table)
    low, high, *usual = np.nanpercentile(scan.table, [0.1, 99.9, 2, 98]) - level
    # A few spikes would leave one colour for all the rest.
    if np.ptp(usual) < (high - low) / 8:
        low, high = usual
    ends = (low, high) if low < high else (np.nanmin(scan.table) - level, np.nanmax(scan.table) - level)
    heights = samples.table[np.ix_(*picks)] - np.nanmean(samples.table)
    view = View(exaggeration=0.25 * float(np.ptp(scan.axes[0]) / np.ptp(samples.axes[0])))
    return Portrait(from_above(heights.clip(*ends), view, ends), float(sides.max()), _figures(samples, units))


class Comparison(QWidget):
    def __init__(self) -> None:
        super().__init__()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 6, 0, 0)
        grid.setHorizontalSpacing(12)
        self.pictures = [picture_box(title, f"The {title.lower()} from above.", SIDE) for title in TITLES]
        self.cells = [
            [with_tooltip(label(wrap=False), f"{name} {title.lower()}", tip) for name, tip in FIGURES.items()]
            for title in TITLES
        ]
        for line, (name, tip) in enumerate(FIGURES.items(), 1):
            grid.addWidget(with_tooltip(label(name, wrap=False), name, tip), line, 2)
        for k, title in enumerate(TITLES):
            grid.addWidget(label(title, "heading", wrap=False), 0, k, Qt.AlignmentFlag.AlignCenter)
            grid.addWidget(self.pictures[k], 1, k, len(FIGURES), 1)
            grid.addWidget(label(title, "heading", wrap=False), 0, 3 + k)
            grid.setColumnMinimumWidth(3 + k, 135)
            for line, cell in enumerate(self.cells[k], 1):
                grid.addWidget(cell, line, 3 + k)

    def show_portraits(self, portraits: Sequence[Portrait]) -> None:
        """Show the scan, and its twin if that has been made."""
        self.clear_twin()
        longest = max(each.length for each in portraits)
        for each, picture, cells in zip(portraits, self.pictures, self.cells, strict=False):
            picture.setPixmap(pixmap_of(each.pixels, max(round(SIDE * each.length / longest), 8)))
            for cell, text in zip(cells, each.figures, strict=True):
                cell.setText(text)

    def clear_twin(self, message: str = "") -> None:
        self.pictures[1].setText(message or " ")
        for cell in self.cells[1]:
            cell.clear()
