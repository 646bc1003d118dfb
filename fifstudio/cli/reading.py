"""The FILE argument."""

import argparse
from pathlib import Path

from ..formats import (
    Project,
    load,
)
from .arguments import FILE_HELP


def add_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help=FILE_HELP)


def read_file(given: argparse.Namespace) -> Project:
    return load(given.file)
