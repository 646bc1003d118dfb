"""`fifstudio new`"""

from dataclasses import replace

import numpy as np

from fifstudio.analysis.detail import refined_size
from fifstudio.analysis.templates import KNOTS, TEMPLATES
from fifstudio.cli.arguments import Parser, number_of, size_of
from fifstudio.cli.refine import add_detail, chosen_detail, style_files
from fifstudio.cli.writing import Output, add_output
from fifstudio.models.checks import refusal
from fifstudio.scene.landscapes import landscape, with_sq


def run(words: list[str]) -> int:
    parser = Parser(prog="fifstudio new", description="Make a landscape, or a rough surface, from nothing.")
    add_output(parser)
    add = parser.add_argument
    add("--template", choices=TEMPLATES, default="island", help="what to make (default: island)")
    add(
        "--knots",
        metavar="N",
        type=size_of,
        default=KNOTS,
        help=f"a side, or NxM with x first (default: {KNOTS})",
    )
    add(
        "--sq",
        metavar="V",
        type=number_of,
        help="scale the heights to this root mean square about their mean",
    )
    add_detail(parser)
    given = parser.parse_args(words)
    output, knots = Output.of(given), np.atleast_1d(given.knots).tolist()
    if len(knots) > 2:
        raise refusal("knots", "give one number, or two as in 33x17")
    project = landscape(given.template, (knots * 2)[:2], every=given.every, **chosen_detail(given))
    size = output.chosen.get("size", refined_size(project.model))
    if given.sq is not None:
        project = with_sq(project, given.sq, size)
    output.write(replace(project, sources=style_files(given)), size=size)
    return 0
