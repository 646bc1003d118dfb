"""Try an installed or bundled program from outside the checkout: open its window, and run each export.

python3 scripts/smoke_test.py dist/fifstudio/fifstudio
"""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from virtual_display import has_display, virtual_display

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "resources" / "examples"
# Each needs a library that is loaded only for such a file.
INPUTS = (
    "packaging/netcdf-4.nc",
    "ground/nc-kilometres.nc",
    "ground/las-own-keys.las",
    "ground/tif-planet.tif",
)
SURFACE, CURVE, VOLUME = (EXAMPLES / f"{name}.fifproj" for name in ("11-table2", "22-affine", "04-asteroid"))
# LAND is made from these two.
ROAD = {
    "type": "Feature",
    "properties": {"kind": "road", "width": 300},
    "geometry": {"type": "LineString", "coordinates": [[2000, 2500], [6000, 5000]]},
}
COAST = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 10 10"><circle cx="5" cy="5" r="3"/></svg>'
LAND = "land.fifproj"
SMALL = ("--size", "17")
BRIEF = ("--pixels", "160x120", "--seconds", "0.1")
# By the key of each format: what to export, the file, and any flags.
EXPORTS = {
    **{
        key: (SURFACE, f"a.{key}", *SMALL)
        for key in ("3mf", "obj", "ply", "vtp", "glb", "gltf", "tif", "asc", "gsf", "csv", "x3p", "sdf")
    },
    "stl": (VOLUME, "a.stl", *SMALL),
    "png": (SURFACE, "a.png", *SMALL, "--pixels", "320x240"),
    "heightmap": (SURFACE, "h.png", *SMALL, "--heightmap"),
    # Large enough to need the compiled kernels.
    "r16": (SURFACE, "a.r16", "--size", "1009"),
    "exr": (SURFACE, "a.exr", *SMALL),
    "engine": (LAND, "a.zip", *SMALL, "--engine", "godot"),
    "normals": (SURFACE, "n.png", *SMALL, "--normal-map"),
    **{
        f"{mask}-mask": (LAND, f"{mask}.png", "--size", "129", "--mask", mask)
        for mask in ("slope", "height", "water", "flow", "curvature", "roads")
    },
    "mp4": (SURFACE, "a.mp4", *BRIEF, "--film", "turntable"),
    "gif": (CURVE, "a.gif", *BRIEF, "--film", "zoom"),
    "frames": (CURVE, "f.png", *BRIEF, "--frames"),
    "vti": (VOLUME, "a.vti", *SMALL),
    "svg": (CURVE, "a.svg"),
    "pdf": (SURFACE, "a.pdf", *SMALL, "--sweep", "steps", "--scale-bar", "--north"),
    "svg-figure": (CURVE, "f.svg", "--sweep", "scaling"),
    "png-figure": (SURFACE, "f.png", "--box-count"),
    "tex": (SURFACE, "a.tex"),
    "maps": (SURFACE, "m.csv", "--maps"),
    "geojson": (EXAMPLES / "33-coastline.fifproj", "a.geojson"),
    "npy": (SURFACE, "a.npy", *SMALL),
    "fifproj": (SURFACE, "a.fifproj"),
}


def smoke_test(program: Path, folder: Path, environment: dict[str, str]) -> None:
    def run(*words: object) -> str:
        print("fifstudio", *words, flush=True)
        command = [str(word) for word in (program, *words)]
        done = subprocess.run(
            command, cwd=folder, env=environment, input="", capture_output=True, text=True, timeout=300
        )
        if done.returncode or "Traceback" in done.stderr:
            sys.exit(f"It failed with status {done.returncode}:\n{done.stderr}")
        return done.stdout

    (folder / "road.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [ROAD]}))
    (folder / "coast.svg").write_text(COAST)
    run("new", LAND, "--sketch", "coast.svg", "--extent", "8000", "--features", "road.geojson")
    for source, name, *flags in EXPORTS.values():
        run("export", source, name, *flags)
        if (folder / (str(name).replace(".", "-000.") if "--frames" in flags else name)).stat().st_size < 200:
            sys.exit(f"{name} is nearly empty")
    for name in ("a.tif", "h.png", "a.x3p", "a.exr"):
        if json.loads(run("info", name, "--json"))["shape"] != [17, 17]:
            sys.exit(f"{name} does not read back")
    for name in INPUTS:
        run("info", ROOT / "tests" / name)
    if (program.parent / "_internal").is_dir():
        # The window of a bundle draws exports in this process, which ends with its input.
        run("--render-process")
        # It reduces large meshes in this one. The input is four heights of 0, and the answer is an archive.
        command = [str(program), "--insertion-process", "2", "2", "0.1"]
        if not subprocess.run(command, input=bytes(16), capture_output=True).stdout.startswith(b"PK"):
            sys.exit("meshes cannot be reduced in another process")
    run("new", "rough.npy", "--template", "rough", "--sq", "2", "--rolloff", "0.25", "--size", "129")
    if abs(json.loads(run("info", "rough.npy", "--json"))["statistics"]["Sq"] - 2) > 0.01:
        sys.exit("a rough surface does not measure as it was ordered")
    run("info", "a.x3p", "--despike", "--flatten", "plane")
    run("new", "twin.npy", "--template", "rough", "--like", "rough.npy", "--size", "65")
    run("new", "island.r16", "--size", "1025")
    # An empty window would compress to far less.
    for words, least in (((), 150_000), ((CURVE,), 50_000)):
        run(*words, "--screenshot", "window.png")
        if (folder / "window.png").stat().st_size < least:
            sys.exit("the window shows no model")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, contextlib.ExitStack() as stack:
        variables = {**os.environ, "XDG_CONFIG_HOME": scratch}
        if not has_display():
            variables["DISPLAY"] = stack.enter_context(virtual_display())
        smoke_test(Path(sys.argv[1]).resolve(), Path(scratch), variables)
    print("The window opens and every export runs.")
