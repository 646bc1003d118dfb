"""The reference cases: project files, and values computed for them independently."""

import json
from pathlib import Path

import fifstudio

FOLDER = Path(__file__).parents[1] / "cases"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


def path_of(name):
    return FOLDER / f"{name}.fifproj"


def case(name):
    return fifstudio.load(path_of(name)).model
