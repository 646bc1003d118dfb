"""The program that `insertion` starts. It imports nothing of ours, so that it starts quickly."""

import sys

import numpy as np

# The self-contained application has no Python to start, and is started again with this flag.
BUNDLE_FLAG = "--insertion-process"


def serve() -> None:
    """The last three arguments are the rows, the columns and the error. The heights come on standard input."""
    from pydelatin import Delatin

    rows, columns, error = int(sys.argv[-3]), int(sys.argv[-2]), float(sys.argv[-1])
    heights = np.frombuffer(sys.stdin.buffer.read(4 * rows * columns), np.float32)
    found = Delatin(heights, width=columns, height=rows, max_error=error)
    np.savez(sys.stdout.buffer, vertices=found.vertices, triangles=found.triangles)


if __name__ == "__main__":
    serve()
