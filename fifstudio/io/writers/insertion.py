"""Runs pydelatin, which holds the GIL until it is done. A worker therefore runs it in another process."""

import io
import subprocess
import sys
import threading
from contextlib import suppress

import numpy as np

from fifstudio.core import Floats, Indices, checkpoint
from fifstudio.io.writers import insertion_process

# Fewer samples than this take less time than Python takes to start.
FEW_SAMPLES = 2**17


def _in_another_process(heights: Floats, error: float) -> tuple[Floats, Indices] | None:
    """None if that process fails. Cancelling ends it."""
    # -P keeps the program's folder off the path, where our modules would hide the libraries'.
    words = [insertion_process.BUNDLE_FLAG] if hasattr(sys, "frozen") else ["-P", insertion_process.__file__]
    command = [sys.executable, *words, *map(str, heights.shape), repr(error)]
    pipe, no_console = subprocess.PIPE, getattr(subprocess, "CREATE_NO_WINDOW", 0)
    with (
        suppress(OSError),
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, creationflags=no_console) as child,
    ):
        try:
            assert child.stdin
            child.stdin.write(heights.data)
            while True:
                checkpoint()
                with suppress(subprocess.TimeoutExpired):
                    written = child.communicate(timeout=0.02)[0]
                    break
        finally:
            child.kill()
        if child.returncode == 0:
            with np.load(io.BytesIO(written)) as found:
                return found["vertices"], found["triangles"]
    return None


def inserted(heights: Floats, error: float) -> tuple[Floats, Indices]:
    """Give the library's vertices and triangles for a C-ordered table."""
    on_worker = threading.current_thread() is not threading.main_thread()
    if on_worker and heights.size > FEW_SAMPLES and (result := _in_another_process(heights, error)):
        return result
    from pydelatin import Delatin

    found = Delatin(heights, max_error=error)
    return found.vertices, found.triangles
