"""The examples that ship with the program."""

from ..formats import Project, load
from ..resources import FOLDER

FIRST = "table1"
EXAMPLES = {
    "table1": "Table 1: 5 × 5 knots",
    "table2": "Table 2: 9 × 9 knots",
    "table3": "Table 3: Hermite lines",
}


def load_example(name: str) -> Project:
    return load(FOLDER / "examples" / f"{name}.fifproj")
