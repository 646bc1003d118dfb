"""The Debian and Ubuntu packages that pip cannot supply."""

import importlib.util
import os
import shutil
import subprocess
import sys
from collections.abc import Sequence

from reporting import SetupError, log

# Mesa draws in software where there is no graphics card, and through EGL where there is no display.
PICTURES = ("libegl1", "libgl1", "libgl1-mesa-dri", "libglx-mesa0", "libopengl0")
WINDOW = (
    *PICTURES,
    "libdbus-1-3",
    "libfontconfig1",  # It brings a font with it.
    "libglib2.0-0",
    "libx11-xcb1",
    "libxcb-cursor0",
    "libxcb-icccm4",
    "libxcb-image0",
    "libxcb-keysyms1",
    "libxcb-randr0",
    "libxcb-render-util0",
    "libxcb-shape0",
    "libxcb-sync1",
    "libxcb-xfixes0",
    "libxcb-xkb1",
    "libxkbcommon-x11-0",
)
# The tests draw Chinese labels.
TESTS = (*WINDOW, "fonts-wqy-microhei")
VIRTUAL_DISPLAY = ("xvfb",)


def venv_packages() -> tuple[str, ...]:
    """Debian ships the part of Python that puts pip into a new environment separately."""
    if importlib.util.find_spec("ensurepip"):
        return ()
    return (f"python3.{sys.version_info.minor}-venv",)


def _installed() -> set[str]:
    # Provides counts, because newer releases rename packages: libglib2.0-0t64 provides libglib2.0-0.
    query = ["dpkg-query", "--show", "--showformat", "${db:Status-Status},${Package},${Provides}\\n"]
    listing = subprocess.run(query, capture_output=True, text=True, check=False).stdout
    rows = (line.split(",") for line in listing.splitlines())
    return {name.split()[0] for status, *names in rows if status == "installed" for name in names if name}


def ensure_packages(wanted: Sequence[str]) -> None:
    """Install what is missing if run as root, or else stop with the command. Other systems are left alone."""
    if sys.platform != "linux" or not (wanted and shutil.which("dpkg-query") and shutil.which("apt-get")):
        return
    installed = _installed()
    missing = [name for name in wanted if name not in installed]
    if not missing:
        return
    install = ["apt-get", "install", "-y", "--no-install-recommends", *missing]
    if os.geteuid() != 0:
        command = f"sudo apt-get update && sudo {' '.join(install)}"
        raise SetupError(
            f"Some system packages are missing. Install them, then run this again:\n\n    {command}\n"
        )
    log(f"Installing system packages: {' '.join(missing)}")
    unattended = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    # One unreachable source fails the update, yet the install may still work.
    for command_words in (["apt-get", "update", "-qq"], install):
        status = subprocess.call(command_words, env=unattended, stdin=subprocess.DEVNULL, stdout=2)
    if status:
        raise SetupError(
            f"'{' '.join(install)}' failed. Put right what it reports above, then run this again."
        )
