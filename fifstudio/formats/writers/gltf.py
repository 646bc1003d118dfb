"""glTF 2.0, as binary .glb or as one self-contained .gltf."""

import base64
import json
import struct
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from fifstudio.formats.labels import one_line
from fifstudio.formats.options import ExportOptions
from fifstudio.formats.project import Project
from fifstudio.formats.writers.surface import Surface, area_vectors, build_surface, pieces, unit_vectors
from fifstudio.models import InputError
from fifstudio.models.checks import Array

_FLOAT, _UNSIGNED_INT = 5126, 5125
_VERTEX_DATA, _INDEX_DATA = 34962, 34963
# A position, a normal, a colour and a triangle are each three numbers of four bytes.
_ENTRY = 12


def write_glb(project: Project, stream: BinaryIO, options: ExportOptions) -> None:
    surface = build_surface(project, options)
    length = _buffer_length(surface)
    text = json.dumps(_document(surface, project.title) | {"buffers": [{"byteLength": length}]}).encode()
    text += b" " * (-len(text) % 4)
    total = 12 + 8 + len(text) + 8 + length
    if total >= 2**32:
        raise InputError("a .glb file cannot pass 4 GB; choose a smaller size, or export PLY", "size")
    stream.write(struct.pack("<4sII", b"glTF", 2, total))
    stream.write(struct.pack("<I4s", len(text), b"JSON") + text)
    stream.write(struct.pack("<I4s", length, b"BIN\0"))
    stream.writelines(_buffer(surface))


def write_gltf(project: Project, stream: BinaryIO, options: ExportOptions) -> None:
    surface = build_surface(project, options)
    buffer = {"byteLength": _buffer_length(surface), "uri": "data:application/octet-stream;base64,"}
    text = json.dumps(_document(surface, project.title) | {"buffers": [buffer]}, indent=1)
    # The last quotation mark closes the URI, so the data goes just before it.
    end = text.rindex('"')
    stream.write(text[:end].encode())
    # Every block is a multiple of three bytes, so their encodings join without padding.
    stream.writelines(map(base64.b64encode, _buffer(surface)))
    stream.write(f"{text[end:]}\n".encode())


def _y_up(vectors: Array) -> np.ndarray:
    """A quarter turn about x, which mirrors nothing: height becomes +Y and the model's y becomes −Z."""
    return (vectors[..., [0, 2, 1]] * (1, 1, -1)).astype("<f4")


def _buffer_length(surface: Surface) -> int:
    return _ENTRY * (3 * surface.point_count + surface.triangle_count)


def _document(surface: Surface, title: str) -> dict[str, Any]:
    surface.check_single_precision()
    points, triangles = surface.point_count, surface.triangle_count
    corners = _y_up(np.array([surface.low, surface.high]) - surface.origin)
    bounds = {"min": corners.min(axis=0).tolist(), "max": corners.max(axis=0).tolist()}
    vectors = {"componentType": _FLOAT, "type": "VEC3", "count": points}
    layout = [(points, _VERTEX_DATA)] * 3 + [(triangles, _INDEX_DATA)]
    primitive = {"attributes": {"POSITION": 0, "NORMAL": 1, "COLOR_0": 2}, "indices": 3, "material": 0}
    return {
        "asset": {"version": "2.0", "generator": "FIF Studio"},
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        # As a translation, the origin would put the mesh kilometres out of a viewer's sight.
        "nodes": [
            {"mesh": 0, "name": one_line(title) or "Surface", "extras": {"origin": surface.origin.tolist()}}
        ],
        "meshes": [{"primitives": [primitive]}],
        "materials": [
            {"pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 0.9}, "doubleSided": True}
        ],
        "accessors": [
            {"bufferView": 0, **vectors, **bounds},
            {"bufferView": 1, **vectors},
            {"bufferView": 2, **vectors},
            {"bufferView": 3, "componentType": _UNSIGNED_INT, "type": "SCALAR", "count": 3 * triangles},
        ],
        "bufferViews": [
            {"buffer": 0, "byteOffset": i * _ENTRY * points, "byteLength": _ENTRY * count, "target": target}
            for i, (count, target) in enumerate(layout)
        ],
    }


def _buffer(surface: Surface) -> Iterator[bytes]:
    points, triangles = surface.point_count, surface.triangle_count
    for part in pieces(points, 0, 0.1):
        yield _y_up(surface.points(part) - surface.origin).tobytes()
    sums = np.zeros((3, points))
    for part in pieces(triangles, 0.1, 0.7):
        corners = surface.mesh.triangles[part].ravel()
        for total, component in zip(sums, area_vectors(surface, part).T, strict=True):
            np.add.at(total, corners, component.repeat(3))
    for part in pieces(points, 0.7, 0.8):
        yield _y_up(unit_vectors(sums[:, part].T)).tobytes()
    # glTF's vertex colours are linear light, not sRGB.
    level = np.arange(256) / 255
    linear = np.where(level <= 0.04045, level / 12.92, ((level + 0.055) / 1.055) ** 2.4).astype("<f4")
    for part in pieces(points, 0.8, 0.9):
        yield linear[surface.colours(part)].tobytes()
    for part in pieces(triangles, 0.9, 1):
        yield surface.mesh.triangles[part].astype("<u4").tobytes()
