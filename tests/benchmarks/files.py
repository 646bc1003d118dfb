"""The time and the memory that very large exports need."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import fifstudio
from tests.support.cases import path_of

EXPORT = """
import re, sys
from fifstudio.cli import main
assert main(["export", *sys.argv[1:], "--size", "16385"]) == 0
# Not getrusage, whose peak is inherited from the parent.
print(int(re.search("VmHWM: *(.*) kB", open("/proc/self/status").read().expandtabs())[1]) * 1024)
"""


def _stl(folder):
    project, path = fifstudio.load(path_of("surface-table2")), folder / "a.stl"
    fifstudio.export(project, path, fifstudio.ExportOptions(size=9))
    start = time.perf_counter()
    fifstudio.export(project, path, fifstudio.ExportOptions(size=4097))
    ours, length = time.perf_counter() - start, path.stat().st_size
    with path.open("rb") as stream:
        piece = stream.read(2**24)
    path.unlink()
    start = time.perf_counter()
    with path.open("wb") as stream:
        for done in range(0, length, len(piece)):
            stream.write(piece[: length - done])
        stream.flush()
        os.fsync(stream.fileno())
    return "4097² STL / a plain write of its bytes", ours, time.perf_counter() - start, "s", 3


def rows():
    with tempfile.TemporaryDirectory() as folder:
        yield _stl(Path(folder))
    if sys.platform == "linux":
        with tempfile.TemporaryDirectory() as folder:
            peak = subprocess.check_output(
                [sys.executable, "-c", EXPORT, path_of("surface-table2"), Path(folder) / "a.r16"]
            )
        yield "peak memory of a 16385² .r16 / 1.5 GB", int(peak) / 1e6, 1500, "MB", 1
