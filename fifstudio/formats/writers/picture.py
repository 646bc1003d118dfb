"""A picture of the model, drawn by the painter that the caller supplies."""

from typing import BinaryIO

from fifstudio.formats.options import ExportOptions
from fifstudio.formats.project import Project
from fifstudio.models.checks import refusal, whole_numbers
from fifstudio.models.progress import checkpoint, stage

# The largest side is the most that common OpenGL drivers render in one piece.
PICTURE_SIDES = (16, 16384)


def write_png(project: Project, stream: BinaryIO, options: ExportOptions) -> None:
    from PIL import Image

    least, most = PICTURE_SIDES
    pixels = whole_numbers(options.pixels, "pixels")
    if pixels.shape != (2,) or pixels.min() < least or pixels.max() > most:
        raise refusal("pixels", f"give a width and a height, each from {least} to {most}")
    if options.paint is None:
        raise refusal("paint", "a picture needs a painter; pass fifstudio.scene.pictures.picture")
    with stage(0, 0.8):
        image = Image.fromarray(options.paint(project, options))
    checkpoint(0.8)
    (image if options.transparent else image.convert("RGB")).save(stream, format="PNG")
