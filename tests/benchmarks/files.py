"""The memory that a very large export needs."""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.cases import path_of

EXPORT = """
import re, sys
from fifstudio.cli import main
assert main(["export", *sys.argv[1:], "--size", "16385"]) == 0
# Not getrusage, whose peak is inherited from the parent.
print(int(re.search("VmHWM: *(.*) kB", open("/proc/self/status").read().expandtabs())[1]) * 1024)
"""


def rows():
    if sys.platform == "linux":
        with tempfile.TemporaryDirectory() as folder:
            peak = subprocess.check_output(
                [sys.executable, "-c", EXPORT, path_of("surface-table2"), Path(folder) / "a.r16"]
            )
        yield "peak memory of a 16385² .r16 / 1.5 GB", int(peak) / 1e6, 1500, "MB", 1
