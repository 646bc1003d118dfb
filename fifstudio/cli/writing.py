"""Adds the OUT argument and the flags that say how it is written, and then writes it."""

import argparse
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from fifstudio.api.exporting import check_target, export
from fifstudio.cli.arguments import log, number_of, size_of
from fifstudio.cli.looks import Looks, add_looks, chosen_looks, flag_of, with_looks
from fifstudio.cli.solids import add_solid, chosen_solid, solid_notes
from fifstudio.core import InputError
from fifstudio.core.remarks import remarks
from fifstudio.io.export_options import OPTIONS, ExportOptions, checked_options
from fifstudio.io.exporters import EXPORTS, FIGURES, Exporter, exporter_for
from fifstudio.io.suffixes import suffix_list
from fifstudio.io.writers.engines.conventions import ENGINES
from fifstudio.io.writers.masks import MASKS
from fifstudio.models import GridModel, OnGrid
from fifstudio.models.base import Size
from fifstudio.project.project import Project
from fifstudio.project.request import is_measured

# What argparse needs for each form of an option.
_FORMS: dict[str, dict[str, Any]] = {
    "switch": {"action": "store_true", "default": None},
    "whole": {"type": int},
    "number": {"type": number_of},
    "numbers": {"type": number_of, "nargs": "+"},
    "pair": {"type": number_of, "nargs": 2},
    "size": {"type": size_of},
    "text": {},
    "words": {"nargs": "+"},
}
_FLAGGED = {name: option for name, option in OPTIONS.items() if option.has_flag and option.form in _FORMS}

# The headings of the help. An option that is not named here stands under "writing OUT".
_TOPICS = {
    "meshes and solids": "max_error unit texture solid",
    "heightmaps, masks and game engines": "engine between tiles steepness directx",
    "pictures and films": "pixels transparent film seconds magnification towards",
    "figures for print": "sweep panels across millimetres dpi font_size title scale_bar north box_count",
}


def add_output(parser: argparse.ArgumentParser) -> None:
    """Add OUT, a flag for each export option, and the flags for how it looks."""
    parser.add_argument(
        "out", metavar="OUT", type=Path, help=f"its suffix picks the format ({suffix_list(EXPORTS)})"
    )
    general = parser.add_argument_group("writing OUT")
    topics = {title: parser.add_argument_group(title) for title in _TOPICS}
    groups = {name: topics[title] for title, names in _TOPICS.items() for name in names.split()}
    for name, option in _FLAGGED.items():
        usual = getattr(ExportOptions, name)
        about = option.about + f" The default is {'x'.join(map(str, np.ravel(usual)))}." * bool(usual)
        settings = _FORMS[option.form]
        settings = (
            settings
            if option.form == "switch"
            else {**settings, "metavar": option.metavar, "choices": option.choices}
        )
        groups.get(name, general).add_argument(flag_of(name), help=about, **settings)
    add_solid(groups["solid"])
    raster = (
        parser.add_argument_group("formats that share a suffix").add_mutually_exclusive_group().add_argument
    )
    for flag, key, what in (
        ("--heightmap", "heightmap", "16-bit heightmap"),
        ("--normal-map", "normals", "normal map"),
        ("--frames", "frames", "film, as numbered pictures"),
    ):
        raster(flag, dest="key", action="store_const", const=key, help=f"Make a .png a {what}.")
    raster("--mask", choices=list(MASKS), help="Make a .png an 8-bit mask.")
    raster("--figure", action="store_true", help="Make a .png or an .svg a figure for print, as a .pdf is.")
    raster("--maps", action="store_true", help="Make a .csv the table of maps, as a .tex is.")
    add_looks(parser)


def _printed_key(given: argparse.Namespace) -> str | None:
    """Give the format that --figure or --maps asks for, if either is given."""
    if not (given.figure or given.maps):
        return None
    what, keys = (
        ("a figure", FIGURES) if given.figure else ("the table of maps", {".tex": "tex", ".csv": "maps"})
    )
    if (suffix := given.out.suffix.lower()) not in keys:
        raise InputError(f"{given.out}: {what} ends in {' or '.join(keys)}")
    return keys[suffix]


@dataclass(frozen=True)
class Output:
    """Where and how a command writes its result."""

    path: Path
    exporter: Exporter
    options: ExportOptions
    # What each flag for the look sets in the view.
    looks: Looks
    # The names of the options that were given.
    given: tuple[str, ...]
    # Whether its notes have been given already.
    quiet: bool = False
    # The flags that were given and that change only what lies between the knots.
    detail: tuple[str, ...] = ()

    @classmethod
    def of(cls, given: argparse.Namespace) -> "Output":
        exporter, key = exporter_for(given.out), f"{given.mask}-mask" if given.mask else given.key
        if key and exporter.key == "png":
            exporter = exporter_for(given.out, key)
        elif key and (key, exporter.key) != ("heightmap", "r16"):
            raise InputError(
                f"{given.out}: a heightmap ends in .png or .r16, and a normal map, a mask or a film's frames in .png"
            )
        if given.engine and exporter.key != "engine":
            raise InputError(
                f"{given.out}: --engine writes a package of several files; end the name with .zip"
            )
        if exporter.key == "engine" and not given.engine:
            raise InputError(
                f"{given.out}: a .zip is a game engine's package; add --engine {'|'.join(ENGINES)}"
            )
        values = {**vars(given), "solid": chosen_solid(given)}
        chosen = {name: values[name] for name in _FLAGGED if values[name] is not None}
        options = checked_options(ExportOptions(**chosen))
        if not key:
            exporter = exporter_for(given.out, _printed_key(given), options)
        return cls(given.out, exporter, options, chosen_looks(given), tuple(chosen))

    def having_used(self, name: str) -> "Output":
        """Note that the command itself has used an option, which the format may ignore."""
        return replace(self, given=tuple(other for other in self.given if other != name))

    def check(self, project: Project) -> None:
        """Refuse to replace an input, before any long work is done."""
        check_target(project, self.path, self.exporter, self.options)

    def _holds_only_knots(self, project: Project, options: ExportOptions) -> bool:
        model = project.model
        if not (isinstance(model, OnGrid) and "size" in self.exporter.options):
            return False
        # Pictures and textures are coloured from finer samples than the size.
        if options.texture or "pixels" in self.exporter.options:
            return False
        samples = self.exporter.request(model, options).lattice.axes
        return options.tiles == 1 and all(
            np.allclose(places := np.interp(x, knots, range(len(knots))), places.round(), 0, 1e-6)
            for x, knots in zip(samples, model.axes, strict=False)
        )

    def _resampling_notes(self, project: Project, options: ExportOptions) -> list[str]:
        """Warn if a data file goes into a table of more samples, although no size or detail was asked for."""
        model, takes = project.model, self.exporter.options
        if not (project.sources and isinstance(model, GridModel) and model.n == 2) or self.detail:
            return []
        shape, is_table = model.values.shape[1::-1], "drop_repeat" in takes and "tiles" not in takes
        is_asked = options.size is not None or options.box is not None
        if is_asked or not is_table or not is_measured(model) or self._holds_only_knots(project, options):
            return []
        way = f"--size {shape[0]}x{shape[1]} avoids that"
        return [f"{self.path.name} is interpolated, so its roughness figures differ from the data's. {way}."]

    def write(self, project: Project, size: Size | None = None) -> None:
        """Export the project, at this `size` unless one was asked for, and name the flags that had no effect."""
        used = self.exporter.uses(with_looks(project, self.looks), self.options)
        shown = with_looks(project, {name: look for name, look in self.looks.items() if name in used})
        options = self.options if "size" in self.given else replace(self.options, size=size)
        with remarks() as said:
            export(shown, self.path, options, self.exporter.key)
        # Remarks wait for success, so that a failure prints one message alone.
        idle = [name for name in dict.fromkeys((*self.given, *self.looks)) if name not in used]
        notes = [*project.notes, *(f"{flag_of(name)} has no effect on {self.path.name}." for name in idle)]
        if self.detail and self._holds_only_knots(project, options):
            why = "since every sample in it is a knot; give a larger --size"
            notes += [f"{flag_of(name)} has no effect on {self.path.name}, {why}." for name in self.detail]
        notes += self._resampling_notes(project, options)
        notes += solid_notes(shown, options) if "solid" in used and not self.quiet else []
        for note in () if self.quiet else notes:
            log(f"note: {note}")
        for note in said:
            log(f"note: {self.path.name}: {note}")
