"""Project files, importers and exporters."""

from fifstudio.formats.colours import COLOUR_MAPS, colour_table
from fifstudio.formats.errors import FileError
from fifstudio.formats.exporters import EXPORTS, Exporter, export, exporter_for, save
from fifstudio.formats.importers import IMPORTS, Importer, importer_for, load
from fifstudio.formats.numerals import parse_number
from fifstudio.formats.options import ExportOptions
from fifstudio.formats.project import Project, Units
from fifstudio.formats.readers.table import ImportOptions
from fifstudio.formats.suffixes import suffix_list
from fifstudio.formats.writers.picture import PICTURE_SIDES
from fifstudio.formats.writers.solid import Solid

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
