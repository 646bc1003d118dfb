"""What run.py does: prepare the machine, then open the studio or run the tests. Standard library only."""

import os
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

import environment
from platforms import check_platform, check_python
from reporting import SetupError, log
from system_packages import PICTURES, TESTS, VIRTUAL_DISPLAY, WINDOW, ensure_packages, venv_packages
from virtual_display import has_display, virtual_display

ROOT = Path(__file__).resolve().parent.parent
EXAMPLE = ROOT / "resources" / "examples" / "10-table1.fifproj"


def main(arguments: list[str]) -> int:
    # Leaving by an exception stops Xvfb and the child process too.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        return run_tests(arguments[1:]) if arguments[:1] == ["test"] else run_studio(arguments)
    except (SetupError, ChildProcessError) as error:
        log(str(error))
        return 1
    except KeyboardInterrupt:
        return 130


def prepare(packages: Sequence[str], *, tests: bool) -> None:
    current = environment.is_current(ROOT, tests=tests)
    is_new = not (current or environment.is_usable(ROOT))
    if not current:
        check_platform()
    if is_new:
        check_python()
    ensure_packages([*packages, *(venv_packages() if is_new else ())])
    if not current:
        environment.install(ROOT, tests=tests)


def run_module(*words: str, cwd: Path | None = None, env: Mapping[str, str] | None = None) -> int:
    status = subprocess.call([str(environment.python_of(ROOT)), "-m", *words], cwd=cwd, env=env)
    # Report death by a signal as a shell does.
    return status if status >= 0 else 128 - status


def uncompiled_kernels(root: Path) -> list[str]:
    """The modules of kernels that have changed since Numba last cached them."""
    return [
        ".".join(source.relative_to(root).with_suffix("").parts)
        for source in sorted(root.glob("fifstudio/**/kernels.py"))
        if not any(
            index.stat().st_mtime >= source.stat().st_mtime
            for index in source.parent.glob("__pycache__/kernels.*.nbi")
        )
    ]


def compile_kernels() -> None:
    """Once and side by side, or each process of the tests would compile them all. The tests report failures."""
    if modules := uncompiled_kernels(ROOT):
        log("Compiling the kernels. Later runs skip this.")
        with ExitStack() as stack:
            for module in modules:
                command = [str(environment.python_of(ROOT)), "-c", f"import {module}"]
                stack.enter_context(subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL))


def run_tests(arguments: list[str]) -> int:
    if has_display():
        prepare(TESTS, tests=True)
        return run_module("pytest", *arguments, cwd=ROOT)
    prepare((*TESTS, *VIRTUAL_DISPLAY), tests=True)
    compile_kernels()
    with ExitStack() as stack:
        # Windows on one display take the focus from each other, so each process gets its own.
        displays = [stack.enter_context(virtual_display()) for _ in range(min(os.cpu_count() or 1, 4))]
        log(f"There is no display, so the tests run on virtual ones (Xvfb {' '.join(displays)}).")
        # Headless machines often choose Qt's offscreen platform, which has no OpenGL.
        env = {**os.environ, "DISPLAY": displays[0], "QT_QPA_PLATFORM": "xcb"}
        # The cores are all taken, so threads that spin while they wait would only get in the way.
        env |= {"FIFSTUDIO_DISPLAYS": " ".join(displays), "OPENBLAS_NUM_THREADS": "1", "LP_NUM_THREADS": "0"}
        # glibc would return each large array's memory to the system, and fault it in again for the next.
        env |= {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(256 << 20)}
        env["MALLOC_ARENA_MAX"] = "1"
        # Many tests start Python, which without bytecode would compile the package each time.
        env.pop("PYTHONDONTWRITEBYTECODE", None)
        return run_module("pytest", f"-n{len(displays)}", "--dist=worksteal", *arguments, cwd=ROOT, env=env)


def run_studio(arguments: list[str]) -> int:
    # Commands, options and mistakes go to `fifstudio` as they are.
    opens_window = not arguments or (len(arguments) == 1 and Path(arguments[0]).is_file())
    display = has_display()
    prepare(WINDOW if opens_window and display else PICTURES, tests=False)
    if display or not opens_window:
        return run_module("fifstudio", *arguments)
    source = arguments[0] if arguments else str(EXAMPLE)
    what = source if arguments else "the example"
    log(f"There is no display, so the studio cannot open. Writing a mesh and a picture of {what} instead.")
    for name in ("fifstudio-example.stl", "fifstudio-example.png"):
        if status := run_module("fifstudio", "export", source, name):
            return status
        log(f"Wrote {Path(name).resolve()}")
    return 0
