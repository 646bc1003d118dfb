"""Examples and icons that ship inside the package."""

from pathlib import Path

FOLDER = Path(__file__).parent


def manual_folder() -> Path:
    """A wheel holds a copy of the docs; a checkout has the originals."""
    return FOLDER / "manual" if (FOLDER / "manual").is_dir() else FOLDER.parents[1] / "docs"
