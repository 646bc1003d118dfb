"""`fifstudio info`"""

import json
from typing import Any

import numpy as np

from fifstudio.analysis.measure import measure_data, measure_model
from fifstudio.cli.arguments import Parser, log
from fifstudio.cli.reading import add_file, read_file
from fifstudio.formats.importers import is_project
from fifstudio.models import Model, ScatteredModel
from fifstudio.models.base import smoothness_text
from fifstudio.models.checks import shape_text


def _facts(model: Model, measured: float | None) -> dict[str, Any]:
    low, high = model.value_range
    return {
        "kind": model.kind,
        "shape": list(model.values.shape),
        "min": low,
        "max": high,
        "missing": int(np.count_nonzero(np.isnan(model.values))),
        "dimension": model.dimension(),
        "measured_dimension": measured,
        "smoothness": smoothness_text(model.smoothness()),
    }


def run(words: list[str]) -> int:
    parser = Parser(prog="fifstudio info", description="Describe a file's data and its model.")
    add_file(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    given = parser.parse_args(words)

    project = read_file(given)
    of_data = not is_project(given.file)
    measured = measure_data(project.model) if of_data else measure_model(project.model)
    facts = _facts(project.model, measured.value)
    if given.json:
        print(json.dumps(facts))
    else:
        facts["shape"] = shape_text(facts["shape"])
        if facts["dimension"] is None:
            facts["dimension"] = f"unknown ({project.model.dimension_theory.reason})"
        facts["measured_dimension"] = (
            f"{measured.value:.3f}" if measured.value else f"unknown ({measured.reason})"
        )
        for key, value in facts.items():
            print(
                f"{key.removesuffix('_dimension'):<11} {f'{value:.10g}' if isinstance(value, float) else value}"
            )
    ranges = {"by theorem": project.model.dimension_theory.parts, "as measured": measured.parts}
    differing = [
        f"Parts of the model differ in dimension, from {parts[0]:.3f} to {parts[1]:.3f} {source}."
        for source, parts in ranges.items()
        if parts
    ]
    if isinstance(project.model, ScatteredModel) and (error := project.model.leave_out_error()) is not None:
        differing.append(f"Its smooth part misses points that are left out by {error:.4g} (RMS).")
    for note in (*project.notes, *differing):
        log(f"note: {note}")
    return 0
