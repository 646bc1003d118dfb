"""The time and the memory that very large exports need."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import fifstudio
from tests.support.cases import case, path_of

COMMAND = """
import re, sys
from fifstudio.cli import main
status = main(sys.argv[1:])
# Not getrusage, whose peak is inherited from the parent.
print(int(re.search("VmHWM: *(.*) kB", open("/proc/self/status").read().expandtabs())[1]) * 1024)
sys.exit(status)
"""


def _run(*words, status=0):
    """The seconds and the peak megabytes of a command in a new process."""
    began = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", COMMAND, *words], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return time.perf_counter() - began, int(done.stdout) / 1e6


def _commands(folder):
    table, out = folder / "table.npy", folder / "out.npy"
    np.save(table, case("surface-table2").sample(3241))
    (seconds, peak), (refining, _) = (_run(verb, table, out, "--size=129") for verb in ("export", "refine"))
    yield "export of a 3241² table at 129² / refine", seconds, refining, "s", 1
    yield "  its peak memory / 700 MB", peak, 700, "MB", 1
    for command in (["refine", table], ["new"]):
        seconds, _ = _run(*command, folder / "a.stl", "--size=16386", status=2)
        yield f"{command[0]} refusing --size 16386 / 2 s", seconds, 2, "s", 1
    np.save(table, case("surface-table2").sample(8193))
    # The samples must fall between the knots, or no orbit is followed.
    yield (
        "peak memory, an 8193² table at 130² / 3 GB",
        _run("export", table, out, "--size=130")[1],
        3000,
        "MB",
        1,
    )
    _, peak = _run("export", path_of("surface-table2"), folder / "a.r16", "--size=16385")
    yield "peak memory of a 16385² .r16 / 1.5 GB", peak, 1500, "MB", 1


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
        # The first file of this size also waits for the system to find memory for its cache.
        _stl(Path(folder))
        yield _stl(Path(folder))
    if sys.platform == "linux":
        with tempfile.TemporaryDirectory() as folder:
            yield from _commands(Path(folder))
