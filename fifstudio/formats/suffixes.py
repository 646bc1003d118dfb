"""File names and their suffixes."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

PathLike = str | os.PathLike[str]


def suffix_list(formats: Iterable[Any]) -> str:
    return ", ".join(dict.fromkeys(suffix for entry in formats for suffix in entry.suffixes))


def kind_of_file(path: Path) -> str:
    return f"{path.suffix} files" if path.suffix else "files without a suffix"
