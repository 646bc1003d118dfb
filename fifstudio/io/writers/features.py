"""Writes a surface's features as GeoJSON that a GIS shows, and that reads back as the same features."""

from typing import Any, BinaryIO

from fifstudio.core.labels import one_line
from fifstudio.io.crs import frame_of
from fifstudio.io.export_options import ExportOptions
from fifstudio.io.writers.outlines import write_collection
from fifstudio.models.features import Feature, features_of
from fifstudio.models.features.feature import NUMBERS
from fifstudio.models.features.lines import PIECES
from fifstudio.project import Project


def properties_of(feature: Feature) -> dict[str, Any]:
    """Give the properties that `--features` reads. Every so many vertices of a smooth line are its handles."""
    return {
        "kind": feature.kind,
        **({"name": one_line(feature.name)} if feature.name else {}),
        **{name: value for name, value in feature.given().items() if name in (*NUMBERS, "hidden")},
        **({"style": one_line(feature.style.name)} if feature.style else {}),
        **({"handles": PIECES} if feature.smooth else {}),
    }


def write_features(project: Project, stream: BinaryIO, options: ExportOptions) -> None:
    frame = frame_of(project.georeference)

    def entry(feature: Feature) -> dict[str, object]:
        lines = [(line @ frame[:, :2].T + frame[:, 2]).tolist() for line in feature.lines]
        shape, places = ("Polygon", lines) if feature.is_area else ("LineString", lines[0])
        geometry = {"type": shape, "coordinates": places}
        return {"type": "Feature", "properties": properties_of(feature), "geometry": geometry}

    write_collection(project, stream, list(map(entry, features_of(project.model))))
