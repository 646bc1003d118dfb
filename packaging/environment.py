"""The project's virtual environment, .venv, kept in step with the pinned versions."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

from reporting import SetupError, log

_STAMP = "fifstudio-installed.txt"


def python_of(root: Path) -> Path:
    return root / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def _fingerprint(root: Path, *, tests: bool) -> str:
    # The folder counts too: an editable install points at it by name.
    digest = hashlib.sha256(os.fsencode(root))
    for name in ("pyproject.toml", "requirements.txt", *(["requirements-test.txt"] if tests else [])):
        digest.update((root / name).read_bytes())
    return digest.hexdigest()


def is_current(root: Path, *, tests: bool) -> bool:
    stamp = root / ".venv" / _STAMP
    return (
        python_of(root).exists() and stamp.exists() and _fingerprint(root, tests=tests) in stamp.read_text()
    )


def record(root: Path, *, tests: bool) -> None:
    """Note what is installed. An environment that can run the tests can also run the studio."""
    (root / ".venv" / _STAMP).write_text("\n".join(_fingerprint(root, tests=t) for t in {False, tests}))


def is_usable(root: Path) -> bool:
    """Whether .venv has a recent Python that starts, and pip. An interrupted set-up can leave it without."""
    probe = "import sys, pip; sys.exit(sys.version_info < (3, 11))"
    try:
        return (
            subprocess.run([python_of(root), "-c", probe], capture_output=True, check=False).returncode == 0
        )
    except OSError:
        return False


def install(root: Path, *, tests: bool) -> None:
    folder = root / ".venv"
    if not is_usable(root):
        log(f"Creating the Python environment in {folder}")
        # Clearing drops links to a Python that has gone. It must never empty a folder of something else.
        clear = ["--clear"] if (folder / "pyvenv.cfg").exists() else []
        if subprocess.call([sys.executable, "-m", "venv", *clear, folder], stdout=2):
            raise SetupError(f"{folder} could not be created. Check that you may write to {root}.")
    log("Installing the pinned Python packages. The first time, this takes a few minutes.")
    (folder / _STAMP).unlink(missing_ok=True)
    pip = [str(python_of(root)), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    pins = ["--requirement", "requirements-test.txt" if tests else "requirements.txt"]
    for arguments in (pins, ["--no-deps", "--no-build-isolation", "--editable", "."]):
        if subprocess.call([*pip, *arguments], cwd=root, stdout=2):
            raise SetupError(
                "pip failed, for the reason above. Check the network and the free disk space, then run this "
                "again. If a package has no build for this Python, remove .venv and use Python 3.11 to 3.13."
            )
    record(root, tests=tests)
