"""A sample as a NumPy array, written slab by slab so that it need not fit in memory."""

import math
from typing import BinaryIO

import numpy as np

from fifstudio.models.lattice import Lattice
from fifstudio.models.progress import chunks, stage

from .options import ExportOptions
from .project import Project

_SLAB = 2**22


def write_npy(project: Project, stream: BinaryIO, options: ExportOptions) -> None:
    model = project.model
    size = options.size_for(model)
    shape = (*Lattice.checked(size, options.box, model.box).shape, *model.value_shape)
    with stage(0, 0):
        slab = model.slabs(size, options.box, options.steps, options.start)
    np.lib.format.write_array_header_1_0(stream, {"descr": "<f8", "fortran_order": False, "shape": shape})
    for rows in chunks(shape[0], _SLAB // math.prod(shape[1:])):
        with stage(rows.start / shape[0], rows.stop / shape[0]):
            stream.write(np.ascontiguousarray(slab(rows), dtype="<f8").data)
