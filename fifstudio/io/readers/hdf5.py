"""This module refuses HDF5 files that point at other files. netCDF-4, DATX and MATLAB 7.3 are all HDF5."""

from pathlib import Path
from typing import Any

from fifstudio.core import InputError


def _pointer(root: Any, name: bytes, kind: int) -> str | None:
    """Says how a link leads out of the file, without following it."""
    from h5py import h5d, h5l, h5o

    if kind != h5l.TYPE_HARD:
        # A soft link names another link of this file, which has its own turn.
        return None if kind == h5l.TYPE_SOFT else "is a link to another file"
    if h5o.get_info(root, name).type != h5o.TYPE_DATASET:
        return None
    storage = h5d.open(root, name).get_create_plist()
    if storage.get_layout() == h5d.VIRTUAL:
        return "is a virtual dataset, which can draw on another file"
    return "keeps its values in another file" if storage.get_external_count() else None


def refuse_external(path: Path) -> None:
    """Refuses external links, external storage and virtual datasets. A file that is no HDF5 passes."""
    import h5py

    if not h5py.is_hdf5(path):
        return
    with path.open("rb") as stream, h5py.File(stream, "r") as file:
        links: list[tuple[bytes, int]] = []
        file.id.links.visit(lambda name, about: links.append((name, about.type)), info=True)
        for name, kind in links:
            if how := _pointer(file.id, name, kind):
                place = f"“{name.decode(errors='replace'):.60}” {how}"
                raise InputError(f"{place}, and that is never opened; save it with all its data inside")
