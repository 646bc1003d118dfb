"""The `fifstudio` command. Qt and VTK are imported only by the commands that draw."""

import argparse
import io
import json
import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from . import __version__
from .analysis.measure import measure_model
from .analysis.roughness import with_dimension, with_scaling
from .display import has_display, missing_window_packages
from .formats import (
    EXPORTS,
    IMPORTS,
    ExportOptions,
    Project,
    export,
    exporter_for,
    load,
    parse_number,
    suffix_list,
)
from .models import InputError, Model
from .models.base import STARTS, smoothness_text
from .models.checks import shape_text

_USAGE = """fifstudio [FILE]
       fifstudio export FILE OUT [options]
       fifstudio info FILE [--json]"""
_FILE_HELP = f"a project or data file ({suffix_list(IMPORTS)})"
_EXPORT_OPTIONS = ("size", "steps", "start", "component", "fixed", "level", "pixels", "transparent")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see '{self.prog} --help'")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status: 2 for bad input."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A legacy console encoding lacks signs such as × and ≥.
        sys.stdout.reconfigure(errors="replace")
    try:
        if words and words[0] in _COMMANDS:
            return _COMMANDS[words[0]](words[1:])
        return _open_window(words)
    except InputError as error:
        _tell(str(error))
        return 2
    except KeyboardInterrupt:
        _tell("cancelled")
        return 130


def _tell(message: str) -> None:
    print(f"fifstudio: {message}", file=sys.stderr)


def _open_window(words: list[str]) -> int:
    parser = _Parser(
        prog="fifstudio",
        usage=_USAGE,
        description="Design fractal interpolation surfaces. Without a command, open the window.",
        epilog="'export' and 'info' need no display, and each has its own --help.",
    )
    parser.add_argument("file", metavar="FILE", nargs="?", type=Path, help=_FILE_HELP)
    parser.add_argument("--version", action="version", version=f"FIF Studio {__version__}")
    given, surplus = parser.parse_known_args(words)
    if given.file and not given.file.suffix and not given.file.exists():
        parser.error(f"'{given.file}' is neither a file nor a command ({', '.join(_COMMANDS)})")
    if surplus:
        parser.error(f"unrecognized arguments: {' '.join(surplus)}")
    if given.file and not given.file.is_file():
        raise InputError(f"{given.file}: there is no such file; check the name and the folder")
    if not has_display():
        raise InputError("there is no display to open a window on; 'fifstudio export' and 'info' need none")
    if missing := missing_window_packages():
        command = f"sudo apt-get install {' '.join(missing)}"
        raise InputError(
            f"the window needs system libraries that are missing; on Debian or Ubuntu run: {command}"
        )

    from .gui.app import run

    return run(given.file)


def _counts(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r"\d{1,12}(?:[x×]\d{1,12})*", text, re.IGNORECASE):
        raise argparse.ArgumentTypeError(f"'{text}' is not a size; give whole numbers, as in 800x600")
    return tuple(map(int, re.findall(r"\d+", text)))


def _size(text: str) -> int | tuple[int, ...]:
    counts = _counts(text)
    return counts[0] if len(counts) == 1 else counts


def _number(text: str) -> float:
    try:
        return parse_number(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _paint(project: Project, options: ExportOptions) -> np.ndarray:
    from .scene.pictures import picture

    return picture(project, options)


def _export(words: list[str]) -> int:
    parser = _Parser(prog="fifstudio export", description="Write a mesh, an array, a picture or a project.")
    add = parser.add_argument
    add("file", metavar="FILE", type=Path, help=_FILE_HELP)
    add("out", metavar="OUT", type=Path, help=f"its suffix picks the format ({suffix_list(EXPORTS)})")
    add("--size", metavar="N", type=_size, help="samples along each axis: 513, or 513x257 with x first")
    add("--steps", metavar="K", type=int, help="write step K of the iteration instead of its limit")
    add("--start", choices=STARTS, help="the function that --steps starts from (default: H)")
    rough = parser.add_mutually_exclusive_group().add_argument
    rough(
        "--dimension", metavar="D", type=_number, help="resize the scaling, pattern kept, to give dimension D"
    )
    rough("--scaling", metavar="S", type=_number, help="set every scaling factor to S, between -1 and 1")
    add("--component", metavar="C", type=int, help="which of several values to draw or mesh, from 0")
    add("--level", metavar="V", type=_number, help="the value on a volume's isosurface (default: the middle)")
    add("--fixed", metavar="W", type=_number, nargs="+", help="where to hold the axes after the third")
    add("--pixels", metavar="WxH", type=_counts, help="the size of a picture (default: 1600x1200)")
    add("--transparent", action="store_true", default=None, help="give a picture no background")
    given = parser.parse_args(words)

    exporter = exporter_for(given.out)
    project = load(given.file)
    if given.scaling is not None:
        project = replace(project, model=with_scaling(project.model, given.scaling))
    if given.dimension is not None:
        project = replace(project, model=with_dimension(project.model, given.dimension))
    chosen = {name: value for name in _EXPORT_OPTIONS if (value := getattr(given, name)) is not None}
    export(project, given.out, ExportOptions(**chosen, paint=_paint))
    # Remarks wait for success, so that a failure prints one message alone.
    ignored = [
        f"--{name} has no effect on {given.out.name}." for name in chosen if name not in exporter.options
    ]
    for note in (*project.notes, *ignored):
        _tell(f"note: {note}")
    return 0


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


def _info(words: list[str]) -> int:
    parser = _Parser(prog="fifstudio info", description="Describe a file's data and its model.")
    parser.add_argument("file", metavar="FILE", type=Path, help=_FILE_HELP)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    given = parser.parse_args(words)

    project = load(given.file)
    measured = measure_model(project.model)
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
    for note in (*project.notes, *differing):
        _tell(f"note: {note}")
    return 0


_COMMANDS = {"export": _export, "info": _info}
