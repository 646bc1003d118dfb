"""The examples that ship with the program, and models made by a user's Python script."""

import json
import runpy
import traceback
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ..formats import FileError, Project, load
from ..models import Model
from ..resources import FOLDER

FIRST = "10-table1"
# These also have entries of their own in the menu.
TABLES = {
    FIRST: "Table 1: 5 × 5 knots",
    "11-table2": "Table 2: 9 × 9 knots",
    "12-table3": "Table 3: Hermite lines",
}
SCRIPT = FOLDER / "examples" / "own_functions.py"


@dataclass(frozen=True)
class Example:
    name: str
    title: str
    notice: str

    @property
    def thumbnail(self) -> Path:
        return FOLDER / "thumbnails" / f"{self.name}.jpg"


@cache
def examples() -> list[Example]:
    files = {path.stem: json.loads(path.read_bytes()) for path in sorted(FOLDER.glob("examples/*.fifproj"))}
    return [Example(name, content["title"], content["notice"]) for name, content in files.items()]


def load_example(name: str) -> Project:
    return load(FOLDER / "examples" / f"{name}.fifproj")


def run_script(path: Path) -> Model:
    """Run a script that the user chose for this, and take its variable `model`. Opening a file never does."""
    try:
        model = runpy.run_path(str(path)).get("model")
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)
        ]
        place = f", line {lines[-1]}" if lines else ""
        raise FileError(f"{path}{place}: {type(error).__name__}: {error}") from None
    if not isinstance(model, Model):
        raise FileError(f"{path}: the script must leave a model in a variable called `model`; see {SCRIPT}")
    return model
