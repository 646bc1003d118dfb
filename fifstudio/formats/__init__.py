"""Project files, importers and exporters."""

from .colours import COLOUR_MAPS, colour_table
from .errors import FileError
from .exporters import EXPORTS, Exporter, export, exporter_for, save
from .importers import IMPORTS, Importer, load
from .numerals import parse_number
from .options import ExportOptions
from .png import PICTURE_SIDES
from .project import Project, Units
from .suffixes import suffix_list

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
