"""Project files, importers and exporters."""

from .colours import COLOUR_MAPS, colour_table
from .errors import FileError
from .exporters import EXPORTS, Exporter, export, exporter_for, save
from .importers import IMPORTS, Importer, importer_for, load
from .numerals import parse_number
from .options import ExportOptions
from .project import Project, Units
from .readers.table import ImportOptions
from .suffixes import suffix_list
from .writers.picture import PICTURE_SIDES
from .writers.solid import Solid

__all__ = [
    "COLOUR_MAPS",
    "EXPORTS",
    "IMPORTS",
    "PICTURE_SIDES",
    "ExportOptions",
    "Exporter",
    "FileError",
    "ImportOptions",
    "Importer",
    "Project",
    "Solid",
    "Units",
    "colour_table",
    "export",
    "exporter_for",
    "importer_for",
    "load",
    "parse_number",
    "save",
    "suffix_list",
]
