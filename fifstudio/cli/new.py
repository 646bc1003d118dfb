"""`fifstudio new`"""

import argparse
from dataclasses import replace
from typing import Any

import numpy as np

from fifstudio.analysis.detail import refined_size
from fifstudio.analysis.templates import KNOTS, TEMPLATES, knots_for_rolloff
from fifstudio.analysis.units import unit_label
from fifstudio.cli.arguments import Parser, number_of, size_of
from fifstudio.cli.refine import add_detail, chosen_detail, style_files
from fifstudio.cli.seeds import write_seeds
from fifstudio.cli.writing import Output, add_output
from fifstudio.formats import ExportOptions, Project
from fifstudio.formats.options import checked_options
from fifstudio.models.checks import refusal
from fifstudio.scene.landscapes import in_units, landscape, with_sq


def _knots(given: argparse.Namespace) -> list[int]:
    """Unless they are given: square regions, and enough of them for the roll-off."""
    if given.knots is not None:
        if len(knots := np.atleast_1d(given.knots).tolist()) > 2:
            raise refusal("knots", "give one number, or two as in 33x17")
        return (knots * 2)[:2]
    sides = ((given.extent or [TEMPLATES[given.template].side]) * 2)[:2]
    most = KNOTS if given.rolloff is None else knots_for_rolloff(max(sides), given.rolloff)
    return [max(round((most - 1) * side / max(sides)), 2) + 1 for side in sides]


def run(words: list[str]) -> int:
    parser = Parser(prog="fifstudio new", description="Make a landscape, or a rough surface, from nothing.")
    add_output(parser)
    add = parser.add_argument
    add("--template", choices=TEMPLATES, default="island", help="what to make (default: island)")
    add(
        "--knots",
        metavar="N",
        type=size_of,
        help=f"a side, or NxM with x first (default: {KNOTS})",
    )
    add(
        "--sq",
        metavar="V",
        type=number_of,
        help="scale the heights to this root mean square about their mean",
    )
    add(
        "--extent",
        metavar="L",
        nargs="+",
        type=number_of,
        help="the length of a side, or of both with x first",
    )
    add("--rolloff", metavar="L", type=number_of, help="for rough: longer waves than this are no taller")
    add_detail(parser)
    given = parser.parse_args(words)
    output, sides = Output.of(given), given.extent
    if sides and (len(sides) > 2 or min(sides) <= 0):
        raise refusal("extent", "give one length above 0, or two as in 200 100")
    knots, sides = _knots(given), sides and (sides * 2)[:2]

    def make(seed: int) -> tuple[Project, Any]:
        detail = {**chosen_detail(given), "seed": seed, "every": given.every, "rolloff": given.rolloff}
        project = landscape(given.template, knots, sides and tuple((0.0, side) for side in sides), **detail)
        size = output.chosen.get("size", refined_size(project.model))
        if given.sq is not None:
            project = with_sq(project, given.sq, size)
        if given.unit and not project.units.xy:
            project = in_units(project, unit_label(given.unit), unit_label(given.unit))
        return replace(project, sources=style_files(given)), size

    if given.unit and not TEMPLATES[given.template].style:
        # It names the unit of a surface that has none, whatever the format.
        checked_options(ExportOptions(unit=output.chosen.pop("unit")))
    write_seeds(given, output, style_files(given), make)
    return 0
