"""Volumes as VTK image data, and their isosurfaces."""

import math
import struct
from typing import BinaryIO

import numpy as np

from fifstudio.formats.options import ExportOptions
from fifstudio.formats.project import Project
from fifstudio.formats.writers.npy import write_samples
from fifstudio.models.checks import Array
from fifstudio.models.gaps import touches_gap
from fifstudio.models.lattice import Box, Lattice, Mesh
from fifstudio.models.ruler import locate

_HEADER = """\
<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
 <ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}">
  <Piece Extent="{extent}">
   <PointData Scalars="value">
    <DataArray type="Float64" Name="value" format="appended" offset="0"/>
   </PointData>
  </Piece>
 </ImageData>
 <AppendedData encoding="raw">
_"""


def write_vti(project: Project, stream: BinaryIO, options: ExportOptions) -> None:
    model = options.section(project.model)
    lattice = Lattice.checked(options.size_for(model), options.box, model.box)
    spans = list(zip(lattice.size, lattice.box, strict=True))
    header = _HEADER.format(
        extent=" ".join(f"0 {count - 1}" for count in lattice.size),
        origin=" ".join(repr(low) for low, _ in lattice.box),
        spacing=" ".join(repr((high - low) / max(count - 1, 1) or 1.0) for count, (low, high) in spans),
    )
    stream.write(header.encode() + struct.pack("<Q", 8 * math.prod(lattice.size)))
    write_samples(model, lattice, options, stream)
    stream.write(b"\n </AppendedData>\n</VTKFile>\n")


def isosurface(sample: Array, box: Box, level: float) -> Mesh:
    """Where a 3-D sample equals `level`, leaving out cells that touch NaN. The mesh's values are its z.

    Triangles face the lower values, so a closed one round a peak faces outward.
    """
    from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
    from vtkmodules.vtkCommonDataModel import vtkImageData
    from vtkmodules.vtkFiltersCore import vtkFlyingEdges3D

    image, contour, missing = vtkImageData(), vtkFlyingEdges3D(), np.isnan(sample)
    image.SetDimensions(sample.shape[::-1])
    image.GetPointData().SetScalars(numpy_to_vtk(np.where(missing, level, sample).ravel(), deep=True))
    contour.SetInputData(image)
    contour.SetValue(0, level)
    contour.ComputeNormalsOff()
    contour.Update()
    found = contour.GetOutput()
    if not found.GetNumberOfPolys():
        return Mesh(np.empty((0, 2)), np.empty(0), np.empty((0, 3), dtype=np.int32))
    # In sample numbers so far, which VTK's float32 holds well.
    points = vtk_to_numpy(found.GetPoints().GetData()).astype(np.float64)
    triangles = vtk_to_numpy(found.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    if missing.any():
        middles = points[triangles].mean(axis=1).T
        places = [
            locate(np.arange(float(count)), x) for count, x in zip(sample.shape[::-1], middles, strict=True)
        ]
        # Each middle is moved to its cell's centre, so that all eight corners count.
        whole = ~touches_gap(missing, [place._replace(unit=np.full(len(triangles), 0.5)) for place in places])
        used, triangles = np.unique(triangles[whole], return_inverse=True)
        points = points[used]
    low, high = np.transpose(box)
    points = low + points * (high - low) / (np.array(sample.shape[::-1]) - 1)
    return Mesh(points[:, :2], points[:, 2], triangles.reshape(-1, 3).astype(np.int32))
