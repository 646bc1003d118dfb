"""Binary STL."""

import struct
from typing import BinaryIO

import numpy as np

from fifstudio.formats.options import ExportOptions
from fifstudio.formats.project import Project
from fifstudio.formats.writers.surface import area_vectors, build_surface, pieces, unit_vectors

_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])


def write_stl(project: Project, stream: BinaryIO, options: ExportOptions) -> None:
    surface = build_surface(project, options)
    surface.check_single_precision()
    stream.write(f"FIF Studio origin {surface.origin_text}".encode().ljust(80))
    stream.write(struct.pack("<I", surface.triangle_count))
    for part in pieces(surface.triangle_count, 0, 1):
        facets = np.zeros(part.stop - part.start, _FACET)
        facets["normal"] = unit_vectors(area_vectors(surface, part))
        facets["corners"] = surface.points(surface.mesh.triangles[part]) - surface.origin
        stream.write(facets.tobytes())
