"""Wavefront OBJ."""

from typing import BinaryIO

import numpy as np

from fifstudio.formats.options import ExportOptions
from fifstudio.formats.project import Project
from fifstudio.formats.writers.surface import build_surface, pieces

# Formatting holds the GIL throughout, so these pieces are smaller than the binary formats'.
_LINES_AT_ONCE = 2048


def write_obj(project: Project, stream: BinaryIO, options: ExportOptions) -> None:
    surface = build_surface(project, options)
    stream.write(b"# FIF Studio surface, z up\n")
    for part in pieces(surface.point_count, 0, 0.6, _LINES_AT_ONCE):
        stream.write(_lines(b"v %.14g %.14g %.14g\n", surface.points(part)))
    for part in pieces(surface.triangle_count, 0.6, 1, _LINES_AT_ONCE):
        stream.write(_lines(b"f %d %d %d\n", surface.mesh.triangles[part] + 1))


def _lines(pattern: bytes, rows: np.ndarray) -> bytes:
    return pattern * len(rows) % tuple(rows.ravel().tolist())
