"""Project files, importers and exporters."""

from .colours import COLOUR_MAPS, colour_table
from .errors import FileError
from .numerals import parse_number
from .options import ExportOptions
from .png import PICTURE_SIDES
from .project import Project, Units
from .registry import EXPORTS, IMPORTS, Exporter, Importer, export, exporter_for, load, save, suffix_list

__all__ = [
    "COLOUR_MAPS",
    "EXPORTS",
    "IMPORTS",
    "PICTURE_SIDES",
    "ExportOptions",
    "Exporter",
    "FileError",
    "Importer",
    "Project",
    "Units",
    "colour_table",
    "export",
    "exporter_for",
    "load",
    "parse_number",
    "save",
    "suffix_list",
]
