"""Examples and icons that ship inside the package."""

from pathlib import Path

FOLDER = Path(__file__).parent
