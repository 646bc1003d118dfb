"""Lists the formats that can be written. The window and the command line both use this table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

from fifstudio.appearance.palettes import BARE_ROCK
from fifstudio.core.checks import choice
from fifstudio.io.atomic import Create
from fifstudio.io.errors import FileError
from fifstudio.io.export_options import OPTIONS, ExportOptions
from fifstudio.io.height_record import sidecar_of
from fifstudio.io.project_file import write_project
from fifstudio.io.suffixes import PathLike, checked_path, kind_of_file, suffix_list
from fifstudio.io.writers.contours import write_contours
from fifstudio.io.writers.curves import in_plane, write_curve_csv, write_curve_svg
from fifstudio.io.writers.engines.package import write_package
from fifstudio.io.writers.exr import write_exr
from fifstudio.io.writers.features import write_features
from fifstudio.io.writers.figure import write_figure
from fifstudio.io.writers.films import numbered_files, write_film
from fifstudio.io.writers.gltf import write_glb, write_gltf
from fifstudio.io.writers.grids import projection_file, write_asc, write_geotiff, write_gsf, write_matrix
from fifstudio.io.writers.heightmaps import write_heightmap, write_normal_map
from fifstudio.io.writers.maps import write_maps_csv, write_maps_tex
from fifstudio.io.writers.masks import MASKS, write_mask
from fifstudio.io.writers.metrology import write_sdf, write_x3p
from fifstudio.io.writers.npy import write_npy
from fifstudio.io.writers.obj import material_files, write_obj
from fifstudio.io.writers.outlines import write_geojson, write_outline_svg
from fifstudio.io.writers.picture import write_png
from fifstudio.io.writers.ply import write_ply
from fifstudio.io.writers.raster import tile_paths
from fifstudio.io.writers.solid_size import possible_pieces
from fifstudio.io.writers.stl import write_stl
from fifstudio.io.writers.three_mf import write_3mf
from fifstudio.io.writers.vti import write_vti
from fifstudio.io.writers.vtp import write_vtp
from fifstudio.models import HasRegions, Model
from fifstudio.models.features import features_of
from fifstudio.project import Project
from fifstudio.project.band import has_band
from fifstudio.project.request import Request, view_for

# Some formats write several files, so a writer gets the path and a way to create them.
Writer = Callable[[Project, Path, Create, ExportOptions], None]


@dataclass(frozen=True, eq=False)
class Exporter:
    """One format that can be written."""

    key: str
    name: str
    # In lower case, with the dot. Where formats share a suffix, the first in the table is the default.
    suffixes: tuple[str, ...]
    write: Writer
    applies: Callable[[Model], bool]
    # The fields of ExportOptions, and the settings of the view, that can change the file.
    options: set[str]
    # Those of them that do not in a given case, beyond what each option says of itself.
    ignores: Callable[[Project, ExportOptions], set[str]] = lambda project, options: set()
    # The file that is written beside each, if any.
    sidecar: Callable[[Project, Path], Path | None] = lambda project, path: None
    # The most samples that it takes, by the number of axes sampled. Without an entry it streams, and takes any.
    max_samples: Mapping[int, int] = field(default_factory=dict)
    # What the file shows, where its name does not say.
    about: str = ""

    def uses(self, project: Project, options: ExportOptions) -> set[str]:
        """Name the options and the settings of the view that have an effect on this export."""
        idle = {name for name, option in OPTIONS.items() if not option.matters(project.model, options)}
        if "film" in self.options and options.film == "convergence":
            idle.discard("start")
        if self.key == "png" and project.model.n == 1:
            # The picture of a curve's limit has the first steps behind it.
            idle.discard("start")
        if "sweep" in self.options and (
            options.sweep == "steps" or (project.model.n == 1 and not options.sweep and not options.box_count)
        ):
            idle.discard("start")
        if "water" in self.options and self.key != "fifproj" and project.view.get("water") is False:
            # Only where the water is refused outright, since asking for rivers turns it on.
            idle.add("rivers")
        if not has_band(project.model) or (options.show != "f" and self.key != "fifproj"):
            idle.add("band")
        return self.options - idle - self.ignores(project, options)

    def request(self, model: Model, options: ExportOptions) -> Request:
        """Say which samples this format takes. One that holds no axis fixed is given the whole model."""
        return options.request(model, whole="fixed" not in self.options)

    def files(self, project: Project, options: ExportOptions, path: Path) -> list[Path]:
        """List all the files that an export to `path` writes."""
        if self.key == "frames":
            return numbered_files(project, options, path)
        names = tile_paths(path, options.tiles) if "tiles" in self.options else [path]
        if self.key == "stl" and options.solid and options.solid.bed and project.model.n == 2:
            names += possible_pieces(project, options.request(project.model), options.solid, path)
        names += material_files(path) if self.key == "obj" and options.texture else []
        return [*names, *filter(None, (self.sidecar(project, name) for name in names))]


def _any_model(model: Model) -> bool:
    return True


def _is_volume(model: Model) -> bool:
    return model.n > 2


def _has_mesh(model: Model) -> bool:
    return model.n > 1


def _is_surface(model: Model) -> bool:
    return model.n == 2


def _one_file(write: Callable[[Project, BinaryIO, ExportOptions], object]) -> Writer:
    def write_file(project: Project, path: Path, create: Create, options: ExportOptions) -> None:
        with create(path) as stream:
            write(project, stream, options)

    return write_file


def _write_csv(project: Project, stream: BinaryIO, options: ExportOptions) -> None:
    (write_curve_csv if project.model.n == 1 else write_matrix)(project, stream, options)


def _write_geojson(project: Project, stream: BinaryIO, options: ExportOptions) -> None:
    (write_geojson if project.model.is_outline else write_features)(project, stream, options)


def _write_svg(project: Project, stream: BinaryIO, options: ExportOptions) -> None:
    line = write_outline_svg if in_plane(project, options) else write_curve_svg
    (line if project.model.n == 1 else write_contours)(project, stream, options)


_SAMPLING = {"size", "box", "steps", "start", "show"}
_SECTION = _SAMPLING | {"component", "fixed", "sea"}
_GRID = _SECTION | {"drop_repeat"}
_TILED = _GRID | {"tiles"}
_RANGED = _TILED | {"between"}
_MESH = _SECTION | {"level", "solid", "max_error", "unit"}
_WATER = {"water", "rivers"}
_COLOURS = {"colour_map", "colour_by", "colour_range", *_WATER}
_TEXTURED = _MESH | _COLOURS | {"texture", "contours", "vertical"}
_LOOKS = _COLOURS | {"contours", "vertical", "sun", "camera", "axes", "walls", "layers", "numbers", "band"}
_FILMED = _SECTION - {"size"} | _LOOKS | {"level", "pixels", "film", "seconds", "magnification", "towards"}
# The formats whose `between` is a range of heights.
HEIGHTMAPS = ("heightmap", "r16", "engine")
# Giving any of these asks for a figure.
FIGURE_OPTIONS = {
    "sweep",
    "panels",
    "across",
    "millimetres",
    "dpi",
    "font_size",
    "title",
    "scale_bar",
    "north",
    "box_count",
}
# The key of the figure that each suffix can hold.
FIGURES = {".pdf": "pdf", ".svg": "svg-figure", ".png": "png-figure"}

# A mesh is held in memory whole, at about 50 bytes a point.
_MESHED = {2: 16385**2, 3: 645**3}
_DRAWN = {**_MESHED, 1: 2**24 + 1, 2: 8193**2}


def _mesh_ignores(project: Project, options: ExportOptions) -> set[str]:
    if not options.texture:
        return {"contours", "vertical", *["colour_by", *_WATER] * (project.model.n > 2)}
    # The vertical scale says which faces are steep enough to be bare.
    return (
        set() if view_for(project, options.request(project.model)).colour_map in BARE_ROCK else {"vertical"}
    )


def _obj_ignores(project: Project, options: ExportOptions) -> set[str]:
    return _mesh_ignores(project, options) | (set() if options.texture else _COLOURS)


def _picture_ignores(project: Project, options: ExportOptions) -> set[str]:
    n = project.model.n
    return (
        set()
        if n == 2
        else _LOOKS - {"layers", "band"}
        if n == 1
        else _LOOKS - {"colour_map", "camera", "axes"}
    )


def _film_ignores(project: Project, options: ExportOptions) -> set[str]:
    idle = _picture_ignores(project, options) | ({"walls"} if options.film == "zoom" else set())
    return idle - {"numbers"} if project.model.n == 1 else idle


def _figure_ignores(project: Project, options: ExportOptions) -> set[str]:
    swept = {"steps": {"steps"}, "function": {"show"}}.get(options.sweep or "", set())
    unseen = _LOOKS | {"size", "box", "fixed", "sea", "level"} if options.box_count else set()
    idle = _picture_ignores(project, options) - ({"numbers"} if project.model.n == 1 else set())
    return idle | swept | unseen


def _vector_figure_ignores(project: Project, options: ExportOptions) -> set[str]:
    """Plots are lines and text alone, and have no pixels."""
    plotted = options.box_count or (project.model.n == 1 and options.size is not None)
    return _figure_ignores(project, options) | ({"dpi"} if plotted else set())


def _has_maps(model: Model) -> bool:
    return isinstance(model.core, HasRegions)


def _curve_ignores(project: Project, options: ExportOptions) -> set[str]:
    return {"contours"} if project.model.n == 1 else set()


def _csv_ignores(project: Project, options: ExportOptions) -> set[str]:
    """The table of a curve has a column for each component."""
    return {"component"} if project.model.n == 1 and not project.model.is_outline else set()


def _npy_ignores(project: Project, options: ExportOptions) -> set[str]:
    """An array holds every component, so one is chosen only for the sea."""
    return {"component"} if options.sea is None or project.model.n != 2 else set()


_mesh = partial(Exporter, applies=_has_mesh, ignores=_mesh_ignores, max_samples=_MESHED)
_raster = partial(Exporter, applies=_is_surface, options=_GRID)
_flat = partial(Exporter, applies=lambda model: model.n < 3)

# Under the headings that the export dialog shows.
EXPORT_GROUPS = {
    "Meshes and solids": (
        _mesh("stl", "STL mesh", (".stl",), write_stl, options=_MESH),
        _mesh(
            "3mf", "3MF solid", (".3mf",), _one_file(write_3mf), applies=_is_surface, options=_MESH - {"unit"}
        ),
        _mesh("obj", "OBJ mesh", (".obj",), write_obj, options=_TEXTURED, ignores=_obj_ignores),
        _mesh("ply", "PLY mesh with colours", (".ply",), _one_file(write_ply), options=_MESH | _COLOURS),
        _mesh("vtp", "VTK mesh", (".vtp",), _one_file(write_vtp), options=_MESH),
        # The format ends at 4 GB, and a point takes 60 bytes.
        _mesh(
            "glb",
            "glTF mesh, binary",
            (".glb",),
            _one_file(write_glb),
            options=_TEXTURED,
            max_samples={**_MESHED, 2: 8460**2},
        ),
        _mesh("gltf", "glTF mesh, text", (".gltf",), _one_file(write_gltf), options=_TEXTURED),
    ),
    "Pictures, figures and films": (
        Exporter(
            "png",
            "PNG picture",
            (".png",),
            _one_file(write_png),
            _any_model,
            _SECTION | _LOOKS | {"level", "pixels", "transparent"},
            _picture_ignores,
            max_samples=_DRAWN,
        ),
        _flat(
            "svg",
            "SVG drawing, or contours",
            (".svg",),
            _one_file(_write_svg),
            options=_SECTION | {"interval", "contours", "band"},
            ignores=_curve_ignores,
            max_samples=_DRAWN,
        ),
        *(
            Exporter(
                key,
                f"Figure for print, {suffix[1:].upper()}",
                (suffix,),
                _one_file(partial(write_figure, form=suffix[1:])),
                _any_model,
                _SECTION | _LOOKS | FIGURE_OPTIONS | {"level"},
                _figure_ignores if suffix == ".png" else _vector_figure_ignores,
                max_samples=_DRAWN,
                about="File > Make a figure has panels, sizes and a preview.",
            )
            for suffix, key in FIGURES.items()
        ),
        *(
            Exporter(key, name, (suffix,), partial(write_film, key=key), _any_model, _FILMED, _film_ignores)
            for key, name, suffix in (
                ("mp4", "MP4 film", ".mp4"),
                ("gif", "Looping GIF film", ".gif"),
                ("frames", "Numbered PNGs of a film", ".png"),
            )
        ),
    ),
    "Heightmaps and masks": (
        _raster(
            "engine",
            "Game engine package",
            (".zip",),
            _one_file(write_package),
            options=_SECTION - {"show"} | _COLOURS | {"engine", "between", "vertical"},
            ignores=lambda project, options: _mesh_ignores(project, replace(options, texture=True)),
            about="Heights, normals, colour, layers and masks, with a note of the numbers to type.",
        ),
        _raster(
            "heightmap",
            "Heightmap, 16-bit PNG",
            (".png",),
            partial(write_heightmap, raw=False),
            options=_RANGED,
        ),
        _raster(
            "r16",
            "Heightmap, RAW",
            (".r16", ".raw"),
            partial(write_heightmap, raw=True),
            options=_RANGED,
            sidecar=lambda _, path: sidecar_of(path),
        ),
        _raster("exr", "Heights, 32-bit EXR", (".exr",), write_exr, options=_TILED, max_samples=_MESHED),
        _raster(
            "normals", "Normal map", (".png",), write_normal_map, options=_TILED | {"steepness", "directx"}
        ),
        *(
            _raster(
                f"{of}-mask",
                f"{of.title()} mask",
                (".png",),
                partial(write_mask, of=of),
                options=(_TILED - mask.ignores) | mask.options,
                about=mask.about,
            )
            for of, mask in MASKS.items()
        ),
    ),
    "Maps and scans": (
        _raster("tif", "GeoTIFF", (".tif", ".tiff"), write_geotiff, sidecar=projection_file),
        _raster("asc", "ESRI ASCII grid", (".asc",), write_asc, sidecar=projection_file),
        Exporter(
            "geojson",
            "GeoJSON outline or features",
            (".geojson",),
            _one_file(_write_geojson),
            lambda model: model.is_outline or bool(features_of(model)),
            _SAMPLING,
            lambda project, options: set() if project.model.is_outline else _SAMPLING,
            max_samples=_DRAWN,
        ),
        _raster("gsf", "Gwyddion Simple Field", (".gsf",), _one_file(write_gsf)),
        _raster("x3p", "X3P scan", (".x3p",), _one_file(write_x3p), max_samples=_MESHED),
        _raster("sdf", "SDF scan", (".sdf",), _one_file(write_sdf), max_samples=_MESHED),
    ),
    "Numbers": (
        _flat(
            "csv",
            "CSV table",
            (".csv",),
            _one_file(_write_csv),
            options=_GRID | {"band"},
            ignores=_csv_ignores,
            max_samples={1: 2**28 + 1},
        ),
        Exporter(
            "npy", "NumPy array", (".npy",), _one_file(write_npy), _any_model, _GRID - {"fixed"}, _npy_ignores
        ),
        Exporter("vti", "VTK volume", (".vti",), _one_file(write_vti), _is_volume, _SECTION),
        Exporter("tex", "Table of maps, LaTeX", (".tex",), _one_file(write_maps_tex), _has_maps, set()),
        Exporter("maps", "Table of maps, CSV", (".csv",), _one_file(write_maps_csv), _has_maps, set()),
        Exporter(
            "fifproj",
            "FIF Studio project",
            (".fifproj",),
            _one_file(write_project),
            _any_model,
            _LOOKS | {"sea", "component"},
        ),
    ),
}
EXPORTS = tuple(exporter for group in EXPORT_GROUPS.values() for exporter in group)


def exporter_for(path: PathLike, key: str | None = None, options: ExportOptions | None = None) -> Exporter:
    """Find the format that `key` names, or else the one that the suffix of `path` names.

    An SVG or a PNG is a figure if the `options` hold any that only a figure takes.
    """
    asked = [getattr(options, name) is not getattr(ExportOptions, name) for name in FIGURE_OPTIONS if options]
    if key is None and any(asked):
        key = FIGURES.get(checked_path(path).suffix.lower())
    if key is not None:
        by_key = {exporter.key: exporter for exporter in EXPORTS}
        return by_key[choice(key, "key", list(by_key))]
    path = checked_path(path)
    for exporter in EXPORTS:
        if path.suffix.lower() in exporter.suffixes:
            return exporter
    raise FileError(
        f"{path}: {kind_of_file(path)} cannot be written; end the name with one of {suffix_list(EXPORTS)}"
    )
