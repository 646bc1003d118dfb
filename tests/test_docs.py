"""The manual's examples run, its links lead somewhere, and it lists exactly the public API."""

import doctest
import importlib
import pkgutil
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fifstudio
from fifstudio.cli import main
from tests.support.cases import case

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def commands(page):
    return [
        line for block in blocks(page, "sh") for line in block.splitlines() if line.startswith("fifstudio ")
    ]


WITH_EXAMPLES = [page for page in PAGES if blocks(page, "python") or blocks(page, "json") or commands(page)]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.stem)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("hill.csv", case("surface-table2").sample(17), "%.3f", ",")
    exec("\n".join(blocks(page, "python")), {})
    for line in commands(page):
        assert main(shlex.split(line, comments=True)[1:]) == 0, line
    for text in blocks(page, "json"):
        Path("shown.fifproj").write_text(text)
        assert np.isfinite(fifstudio.load("shown.fifproj").model.sample(5)).all()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_to_files_and_headings(page):
    for name, anchor in re.findall(r"\]\(([^)#:]+)(?:#([^)]+))?\)", page.read_text(encoding="utf-8")):
        assert (page.parent / name).is_file(), name
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", (page.parent / name).read_text(encoding="utf-8"))
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_public_api_is_what_the_manual_lists():
    names = (ROOT / "docs" / "python.md").read_text(encoding="utf-8").split("## ")[1]
    assert sorted(re.findall(r"(?m)^\| `(\w+)", names)) == sorted(fifstudio.__all__)
    assert all(hasattr(fifstudio, name) for name in fifstudio.__all__)


def test_the_docstrings_examples_run():
    packages = [importlib.import_module(f"fifstudio.{name}") for name in ("models", "analysis", "formats")]
    found = [
        module.name
        for package in packages
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
    ]
    results = [doctest.testmod(importlib.import_module(name)) for name in found]
    assert sum(result.attempted for result in results) > 8 and not any(result.failed for result in results)


def test_show_opens_the_window_and_returns(qapp, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    script = """
import fifstudio
from fifstudio.gui import app
class Brief(app.Window):
    def show(self):
        super().show()
        self.presenter.framed.connect(lambda frame, _: (print(frame.model.values.tolist()), self.close()))
app.Window = Brief
fifstudio.show(fifstudio.GridModel([[0, 1, 2]], [0, 7, 0], 0.5))
print("back")
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=300, check=True
    )
    assert done.stdout.split("\n") == ["[0.0, 7.0, 0.0]", "back", ""]
