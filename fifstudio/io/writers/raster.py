"""Hands a surface's samples to the raster writers in strips, north first, so that none need fit in memory."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from fifstudio.core import Array, Box, InputError, chunks, stage
from fifstudio.io.export_options import MAX_TILES
from fifstudio.models.base import Slabs
from fifstudio.models.lattice import Lattice
from fifstudio.project.request import Request

STRIP = 2**20
# A survey keeps this many samples, so that they are not computed again.
KEPT = 4097**2


def _tile_count(tiles: int) -> int:
    if not 1 <= tiles <= MAX_TILES:
        raise InputError.at("tiles", f"give the number along each side, from 1 to {MAX_TILES}")
    return tiles


def tile_paths(path: Path, tiles: int) -> list[Path]:
    """Name the tiles row by row. `a_x0_y0` is the north-west one."""
    count = _tile_count(tiles)
    return (
        [path.with_stem(f"{path.stem}_x{i}_y{j}") for j, i in np.ndindex(count, count)]
        if count > 1
        else [path]
    )


@dataclass(frozen=True, eq=False)
class Raster:
    request: Request
    slab: Slabs
    # The part of the lattice that this is: all of it, or a tile.
    columns: range
    rows: range
    # The first column that `slab` gives; and for a model that samples locally, a slab of just these columns.
    left: int = 0
    narrowed: Callable[[int, int], Slabs] | None = None
    # By their first and last rows.
    _kept: dict[tuple[int, int], Array] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, request: Request, tiles: int = 1) -> "Raster":
        """With tiles, the request's size is that of one tile, and neighbours share their edge."""
        count, one = _tile_count(tiles), request.lattice
        if min(one.size) < 2:
            raise InputError.at("box", "a raster needs a box with a width and a height")
        whole = replace(request, size=[count * (size - 1) + 1 for size in one.size])
        lattice = whole.lattice
        with stage(0, 0):
            slab = whole.slabs()

        def narrowed(first: int, last: int) -> Slabs:
            box = np.array([lattice.axes[0][[first, last]], lattice.box[1]])
            return replace(whole, size=(last - first + 1, lattice.size[1]), box=box).slabs()

        columns, rows = map(range, lattice.size)
        return cls(whole, slab, columns, rows, 0, narrowed if request.source.samples_locally else None)

    @property
    def lattice(self) -> Lattice:
        return self.request.lattice

    @property
    def own_columns(self) -> slice:
        """The columns of what `read` gives that belong to this raster."""
        return slice(self.columns.start - self.left, self.columns.stop - self.left)

    @property
    def size(self) -> tuple[int, int]:
        return len(self.columns), len(self.rows)

    @property
    def axes(self) -> tuple[Array, Array]:
        return self.lattice.axes[0][self.columns], self.lattice.axes[1][self.rows]

    @property
    def box(self) -> Box:
        return tuple((float(axis[0]), float(axis[-1])) for axis in self.axes)

    @property
    def cell(self) -> tuple[float, ...]:
        return tuple(
            (high - low) / (size - 1)
            for (low, high), size in zip(self.lattice.box, self.lattice.size, strict=True)
        )

    def spans(self, height: int | None = None) -> Iterator[slice]:
        """Give slices of the lattice's rows, from the north."""
        for part in chunks(len(self.rows), height or STRIP // self.lattice.size[0]):
            yield slice(self.rows.stop - part.stop, self.rows.stop - part.start)

    def _share(self, rows: slice) -> float:
        """How far the writing has come when it reaches these rows."""
        return (self.rows.stop - rows.stop) / len(self.rows)

    def read(self, rows: slice) -> Array:
        if (kept := self._kept.pop((rows.start, rows.stop), None)) is not None:
            return kept
        with stage(done := self._share(rows), done):
            return self.slab(rows)

    def _beyond(self, k: int, end: int, across: Array) -> Array | float:
        """Sample the line just outside one `end` of axis `k`. It is NaN unless the model goes on or comes round."""
        (low, high), step = self.request.source.box[k], self.cell[k]
        # Two lines are sampled, since the spacing decides how fine the detail is.
        pair = self.lattice.axes[k][end] + step * (np.arange(2) - 1 - end)
        if getattr(self.request.model, "periodic", False):
            pair -= (high - low) * np.floor((pair.mean() - low) / (high - low))
        if np.abs(pair.clip(low, high) - pair).max() > 1e-6 * step:
            return np.nan
        order = -1 if k else 1
        box, size = [pair.clip(low, high), across[[0, -1]]][::order], (2, len(across))[::order]
        return replace(self.request, size=size, box=np.array(box)).values().take(end, 1 - k)

    def with_rim(self, rows: slice) -> Array:
        """Read some rows with one more sample on every side. Past the model's edge, the slope runs on."""
        (x, y), own = self.lattice.axes, self.own_columns
        low, high = max(rows.start - 1, 0), min(rows.stop + 1, len(y))
        z = self.read(slice(low, high))[:, max(own.start - 1, 0) : own.stop + 1]
        ends = (rows.start == 0, rows.stop == len(y)), (self.columns[0] == 0, self.columns.stop == len(x))
        (south, north), (west, east) = ends
        x = x[max(self.columns.start - 1, 0) : self.columns.stop + 1]
        z = np.pad(z, np.array(ends, int), "reflect", reflect_type="odd")
        across, along = slice(int(west), z.shape[1] - east), slice(int(south), len(z) - north)
        sides = (south, 1, 0, x), (north, 1, -1, x), (west, 0, 0, y[low:high]), (east, 0, -1, y[low:high])
        for is_end, k, end, places in sides:
            if is_end:
                with stage(done := self._share(rows), done):
                    line = self._beyond(k, end, places)
                np.copyto(z[end, across] if k else z[along, end], line, where=~np.isnan(line))
        return z

    def strips(self, height: int | None = None) -> Iterator[Array]:
        return (self.read(rows)[::-1, self.own_columns] for rows in self.spans(height))

    def survey(self, height: int | None = None) -> tuple[float, float, bool]:
        """Find the lowest and highest sample, and whether there are holes, in the strips that will be written."""
        extremes, room = [], KEPT
        for rows in self.spans(height):
            strip = (read := self.read(rows))[:, self.own_columns]
            extremes.append((np.fmin.reduce(strip, None), np.fmax.reduce(strip, None), strip.min()))
            if (room := room - read.size) >= 0:
                self._kept[rows.start, rows.stop] = read
        found = np.array(extremes)
        if np.isnan(found[:, 0]).all():
            raise InputError(
                "no sample lies on the model; choose a larger size, or a box that holds data", "size"
            )
        return float(np.nanmin(found[:, 0])), float(np.nanmax(found[:, 1])), bool(np.isnan(found[:, 2]).any())

    def tiles(self, path: Path, count: int) -> Iterator[tuple[Path, "Raster"]]:
        if count == 1:
            yield path, self
            return
        # Tiles read other strips.
        self._kept.clear()
        width, height = ((size - 1) // count for size in self.size)
        for name, (j, i) in zip(tile_paths(path, count), np.ndindex(count, count), strict=True):
            south = (count - 1 - j) * height
            tile = replace(
                self, columns=range(i * width, (i + 1) * width + 1), rows=range(south, south + height + 1)
            )
            if self.narrowed:
                # With a column to spare on each side, for slopes.
                left, right = max(tile.columns.start - 1, 0), min(tile.columns.stop, self.size[0] - 1)
                tile = replace(tile, left=left, slab=self.narrowed(left, right))
            yield name, tile
