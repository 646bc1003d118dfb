"""Put FIF Studio in the Linux application menu, and let it open .fifproj files, for the present user.

python3 packaging/install_desktop.py [PROGRAM]

PROGRAM is the `fifstudio` command to start. It defaults to the one in this checkout's environment.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent


def _quoted(program: Path) -> str:
    """As an argument of a desktop entry's Exec line, where backslashes are read twice."""
    return '"' + re.sub(r'(["`$\\])', r"\\\1", str(program)).replace("\\", "\\\\").replace("%", "%%") + '"'


def install(program: Path, share: Path) -> None:
    entry = (HERE / "fifstudio.desktop").read_text(encoding="utf-8")
    files = {
        "applications/fifstudio.desktop": entry.replace(
            "Exec=fifstudio", f"Exec={_quoted(program)}"
        ).encode(),
        "mime/packages/fifstudio.xml": (HERE / "fifstudio-mime.xml").read_bytes(),
        "icons/hicolor/256x256/apps/fifstudio.png": (HERE / "fifstudio.png").read_bytes(),
    }
    for name, content in files.items():
        (share / name).parent.mkdir(parents=True, exist_ok=True)
        (share / name).write_bytes(content)
        print(f"Wrote {share / name}")
    for tool, folder in (("update-mime-database", "mime"), ("update-desktop-database", "applications")):
        if shutil.which(tool):
            subprocess.run([tool, share / folder], check=False, capture_output=True)


if __name__ == "__main__":
    chosen = Path(sys.argv[1]).absolute() if sys.argv[1:] else HERE.parent / ".venv" / "bin" / "fifstudio"
    if not chosen.is_file():
        sys.exit(f"{chosen} does not exist; run `python3 run.py` once, or name the program")
    install(chosen, Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share"))
