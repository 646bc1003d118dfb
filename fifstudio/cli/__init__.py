"""The `fifstudio` command. Qt and VTK are imported only by the commands that draw."""

from fifstudio.cli.main import main

__all__ = ["main"]
