import configparser
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
from PIL import Image

from fifstudio import __version__
from fifstudio.formats import EXPORTS
from tests.support.driver import coloured_share

ROOT = Path(__file__).parents[2]


def test_a_wheel_runs_the_studio_from_outside_the_checkout(qapp, tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    with zipfile.ZipFile(next(tmp_path.glob(f"fifstudio-{__version__}-*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        names = set(wheel.namelist())
    shipped = [path for path in (ROOT / "fifstudio" / "resources").glob("*/*") if path.suffix != ".pyc"]
    assert {path.relative_to(ROOT).as_posix() for path in shipped} <= names
    assert {"fifstudio/resources/manual/tutorial.md", "fifstudio/resources/manual/images/window.png"} <= names
    script = "import fifstudio.cli as cli; print(cli.__file__); raise SystemExit(cli.main(['--screenshot', 'a.png']))"
    variables = os.environ | {"PYTHONPATH": str(tmp_path / "site"), "XDG_CONFIG_HOME": str(tmp_path)}
    where = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path, env=variables, text=True, timeout=300
    )
    assert where.startswith(str(tmp_path))
    assert coloured_share(np.asarray(Image.open(tmp_path / "a.png")).astype(int)) > 0.1


def test_the_smoke_test_covers_every_export(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "packaging")
    import smoke_test

    assert set(smoke_test.EXPORTS) == {exporter.key for exporter in EXPORTS}


def test_the_desktop_entry_starts_the_program_for_project_files(tmp_path):
    (program := tmp_path / "my tools" / "fifstudio").parent.mkdir()
    program.touch()
    command = [sys.executable, ROOT / "packaging" / "install_desktop.py", program]
    subprocess.run(command, env=os.environ | {"XDG_DATA_HOME": str(tmp_path)}, check=True)
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(tmp_path / "applications" / "fifstudio.desktop")
    assert entry["Desktop Entry"]["Exec"] == f'"{program}" %f'
    assert (
        entry["Desktop Entry"]["MimeType"].rstrip(";")
        in (tmp_path / "mime/packages/fifstudio.xml").read_text()
    )
