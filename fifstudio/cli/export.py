"""`fifstudio export`"""

from dataclasses import replace
from pathlib import Path

from fifstudio import export
from fifstudio.analysis.roughness import with_dimension, with_scaling
from fifstudio.cli.arguments import Parser, counts_of, log, number_of, size_of
from fifstudio.cli.reading import add_file, read_file
from fifstudio.formats import EXPORTS, ExportOptions, Solid, exporter_for, suffix_list
from fifstudio.formats.exporters import check_target
from fifstudio.models import InputError
from fifstudio.models.base import STARTS

_EXPORT_OPTIONS = (
    "size",
    "steps",
    "start",
    "component",
    "fixed",
    "level",
    "pixels",
    "transparent",
    "solid",
    "tiles",
    "steepness",
    "directx",
)


def run(words: list[str]) -> int:
    parser = Parser(prog="fifstudio export", description="Write a mesh, an array, a picture or a project.")
    add = parser.add_argument
    add_file(parser)
    add("out", metavar="OUT", type=Path, help=f"its suffix picks the format ({suffix_list(EXPORTS)})")
    add("--size", metavar="N", type=size_of, help="samples along each axis: 513, or 513x257 with x first")
    add("--steps", metavar="K", type=int, help="write step K of the iteration instead of its limit")
    add("--start", choices=STARTS, help="the function that --steps starts from (default: H)")
    rough = parser.add_mutually_exclusive_group().add_argument
    rough(
        "--dimension",
        metavar="D",
        type=number_of,
        help="resize the scaling, pattern kept, to give dimension D",
    )
    rough("--scaling", metavar="S", type=number_of, help="set every scaling factor to S, between -1 and 1")
    add("--component", metavar="C", type=int, help="which of several values to draw or mesh, from 0")
    add(
        "--level",
        metavar="V",
        type=number_of,
        help="the value on a volume's isosurface (default: the middle)",
    )
    add("--fixed", metavar="W", type=number_of, nargs="+", help="where to hold the axes after the third")
    add("--pixels", metavar="WxH", type=counts_of, help="the size of a picture (default: 1600x1200)")
    add("--transparent", action="store_true", default=None, help="give a picture no background")
    add(
        "--solid",
        action="store_true",
        default=None,
        help="close a mesh with walls and a base, in millimetres",
    )
    for name, what in (
        ("width", "longer side"),
        ("relief", "lowest point to highest"),
        ("base", "slab below"),
    ):
        add(
            f"--{name}",
            dest=f"{name}_mm",
            metavar="MM",
            type=number_of,
            help=f"a solid's {what} (default: {getattr(Solid, name):g})",
        )
    raster = parser.add_mutually_exclusive_group().add_argument
    raster(
        "--heightmap",
        dest="key",
        action="store_const",
        const="heightmap",
        help="make a .png a 16-bit heightmap",
    )
    raster("--normal-map", dest="key", action="store_const", const="normals", help="make a .png a normal map")
    add(
        "--tiles",
        metavar="N",
        type=int,
        help="N × N heightmaps or normal maps of --size that share their edges",
    )
    add("--steepness", metavar="K", type=number_of, help="multiply a normal map's slopes")
    add(
        "--directx",
        action="store_true",
        default=None,
        help="a normal map with green pointing down, as Unreal wants",
    )
    given = parser.parse_args(words)

    exporter = exporter_for(given.out)
    if given.key and exporter.key == "png":
        exporter = exporter_for(given.out, given.key)
    elif given.key and (given.key, exporter.key) != ("heightmap", "r16"):
        raise InputError(f"{given.out}: a heightmap ends in .png or .r16, and a normal map in .png")
    sizes = {name: mm for name in vars(Solid()) if (mm := getattr(given, f"{name}_mm")) is not None}
    given.solid = Solid(**sizes) if given.solid or sizes else None
    project = read_file(given)
    check_target(project, given.out, exporter, ExportOptions(tiles=given.tiles or 1))
    if given.scaling is not None:
        project = replace(project, model=with_scaling(project.model, given.scaling))
    if given.dimension is not None:
        project = replace(project, model=with_dimension(project.model, given.dimension))
    chosen = {name: value for name in _EXPORT_OPTIONS if (value := getattr(given, name)) is not None}
    export(project, given.out, ExportOptions(**chosen), exporter.key)
    # Remarks wait for success, so that a failure prints one message alone.
    ignored = [
        f"--{name} has no effect on {given.out.name}."
        for name in chosen
        if name not in exporter.options or (name == "level" and project.model.n < 3)
    ]
    for note in (*project.notes, *ignored):
        log(f"note: {note}")
    return 0
