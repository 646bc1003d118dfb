"""Heightmaps, as PNG or as RAW 16-bit samples. The first row is the top of the picture."""

import math
import re
import struct
from pathlib import Path
from typing import Any

import numpy as np

from fifstudio.formats.heightmap import PNG_KEY, HeightRecord, sidecar_of
from fifstudio.formats.project import Units
from fifstudio.formats.readers.table import ImportOptions, Table, check_size, counted_axes, damaged, with_gaps
from fifstudio.formats.text import read_bytes
from fifstudio.models import InputError
from fifstudio.models.checks import Array, choice


def band_of(pixels: Any, part: str | None, colours: int) -> Any:
    """One band of (rows, columns, bands). The first `colours` must agree unless one is chosen."""
    if part is not None:
        return pixels[..., int(choice(part, "band", [str(k + 1) for k in range(pixels.shape[-1])])) - 1]
    if not all(np.array_equal(pixels[..., 0], pixels[..., k], equal_nan=True) for k in range(1, colours)):
        raise InputError(
            f"its {colours} bands differ, as a picture's colours do; choose the band that holds heights"
        )
    return pixels[..., 0]


def _table(levels: Array, record: HeightRecord | None, notes: list[str]) -> Table:
    if record is None or record.size != levels.shape[::-1]:
        notes.append("Heights are the stored levels, and x and y count pixels from the bottom left.")
        return Table(counted_axes(levels.shape, top_first=True), levels, tuple(notes))
    x, y = (np.linspace(*ends, count) for ends, count in zip(record.box, record.size, strict=True))
    return Table((x, y[::-1]), record.heights(levels), tuple(notes), record.units)


def _record_in(data: bytes) -> HeightRecord | None:
    at = 8
    while at + 8 <= len(data) and data[at + 4 : at + 8] != b"IDAT":
        length, kind = struct.unpack_from(">I4s", data, at)
        key, _, text = data[at + 8 : at + 8 + length].partition(b"\0")
        if (kind, key) == (b"tEXt", PNG_KEY):
            return HeightRecord.from_json(text)
        at += length + 12
    return None


def read_png(path: Path, options: ImportOptions) -> Table:
    # Pillow would cut 16 bits to 8 where there is alpha or colour.
    from imagecodecs import png_decode

    data = read_bytes(path)
    if len(data) < 33 or data[:16] != b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR":
        raise InputError("this is not a PNG file; check its suffix, or restore it from a copy")
    check_size(struct.unpack_from(">II", data, 16)[::-1])
    with damaged("PNG"):
        pixels = np.atleast_3d(png_decode(data))
    has_alpha = pixels.shape[-1] % 2 == 0
    levels = band_of(pixels, options.part, pixels.shape[-1] - has_alpha).astype(np.float64)
    if has_alpha:
        levels[pixels[..., -1] == 0] = np.nan
    return _table(levels, _record_in(data) if pixels.itemsize == 2 else None, [])


def _jumpiness(samples: Any) -> float:
    return float(np.abs(np.diff(samples[:: len(samples) // 64 + 1].astype(float))).mean())


def read_raw(path: Path, options: ImportOptions) -> Table:
    count, odd = divmod(path.stat().st_size, 2)
    record = HeightRecord.from_json(read_bytes(sidecar_of(path))) if sidecar_of(path).is_file() else None
    width = options.width or (record.size[0] if record else math.isqrt(count))
    if odd or width < 1 or count % width or not (options.width or record or width * width == count):
        shape = f"rows of {width}" if options.width or record else "a square"
        raise InputError(
            f"its {2 * count + odd} bytes are not {shape} of 16-bit samples; give the width in samples"
        )
    check_size((count // width, width))
    little = np.fromfile(path, "<u2").reshape(-1, width)
    order, notes = options.byte_order or ("little" if record else None), []
    if order is None:
        # Swapped bytes turn a surface into noise.
        jumps = _jumpiness(little), _jumpiness(little.byteswap())
        order = (
            "big"
            if jumps[1] < jumps[0] / 4 and np.count_nonzero(little & 255) and np.count_nonzero(little >> 8)
            else "little"
        )
        notes.append(f"Read as {order}-endian samples, {width} to a row.")
    samples = little.byteswap() if choice(order, "byte order", ("little", "big")) == "big" else little
    # Heights either side of zero would wrap round to the top of the range.
    if record is None and _jumpiness(samples.view("<i2")) < _jumpiness(samples) / 2:
        samples = samples.view("<i2")
        notes.append("Read as signed numbers.")
    return _table(samples.astype(np.float64), record, notes)


def read_hgt(path: Path, options: ImportOptions) -> Table:
    """An SRTM tile: a square of big-endian metres over one degree, named after its south-west corner."""
    side = math.isqrt(path.stat().st_size // 2)
    if 2 * side * side != path.stat().st_size or not (
        name := re.search(r"([NS])(\d\d)([EW])(\d{3})", path.stem.upper())
    ):
        raise InputError("an SRTM tile is a square of 16-bit samples with a name such as N40W106; check both")
    check_size((side, side))
    south, west = (int(name[k + 1]) * (1 if name[k] in "NE" else -1) for k in (1, 3))
    axes = np.linspace(west, west + 1, side), np.linspace(south + 1, south, side)
    return Table(axes, with_gaps(np.fromfile(path, ">i2").reshape(side, side), -32768), units=Units("°", "m"))
