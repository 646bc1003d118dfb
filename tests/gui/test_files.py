import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
import trimesh
from PIL import Image
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QMenu, QMessageBox

import fifstudio
from fifstudio.core import checkpoint
from fifstudio.gui.files import projects
from fifstudio.io.writers import obj
from tests.support.cases import path_of
from tests.support.driver import LEFT, NO_KEYS, coloured_share, pressing

Answer = QMessageBox.StandardButton


def test_save_and_reopen_from_the_recent_files(studio, tmp_path):
    studio.type_in_cell(1, 1, "0.1234567890123456")
    studio.command("view.Top")
    studio.command("show.domains")
    view = studio.document.view
    studio.save_as(tmp_path / "hill")
    assert not studio.window.isWindowModified()
    studio.command("new.Surface")
    recent = next(menu for menu in studio.window.findChildren(QMenu) if "recent" in menu.title())
    recent.aboutToShow.emit()
    assert [action.text() for action in recent.actions()] == ["hill.fifproj"]
    recent.actions()[0].trigger()
    studio.settle()
    assert studio.model.values[0, 0] == 0.1234567890123456
    assert studio.document.view == view


def test_unsaved_work_is_asked_about(studio, tmp_path):
    studio.type_in_cell(1, 1, "7")
    with studio.answering(pressing(Answer.Cancel), pressing(Answer.Cancel)):
        studio.command("example.table2")
        studio.window.close()
    assert studio.window.isVisible() and studio.model.values[0, 0] == 7
    studio.choosing_file(tmp_path / "kept.fifproj")
    with studio.answering(pressing(Answer.Save)):
        studio.command("example.table3")
    studio.settle()
    assert studio.model.h == "hermite" and (tmp_path / "kept.fifproj").exists()
    studio.type_in_cell(1, 1, "8")
    with studio.answering(pressing(Answer.Discard)):
        studio.window.close()
    assert not studio.window.isVisible()


def test_a_failed_save_keeps_the_window_open(studio, tmp_path):
    studio.type_in_cell(1, 1, "7")
    studio.choosing_file(tmp_path / "no folder" / "a.fifproj")
    with studio.answering(pressing(Answer.Save)):
        studio.window.close()
    studio.settle()
    assert studio.window.isVisible() and "folder does not exist" in studio.banner


def test_a_dropped_matrix_opens_and_is_never_saved_over(studio, tmp_path):
    (tmp_path / "m.csv").write_text("a,b,c,d\n1,2,3,4\n5,9,7,8\n2,1,0,3\n")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(tmp_path / "m.csv")])
    for kind in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(
            studio.window, kind(QPointF(600, 300), Qt.DropAction.CopyAction, data, LEFT, NO_KEYS)
        )
    studio.settle()
    assert studio.model.values.tolist() == [[1, 2, 3, 4], [5, 9, 7, 8], [2, 1, 0, 3]]
    assert studio.document.path is None


@pytest.mark.parametrize(
    ("cut", "message"),
    [(lambda t: t[:200], "bad.fifproj"), (lambda t: t.replace('n": 1', 'n": 99'), "newer")],
)
def test_a_damaged_or_newer_file_leaves_the_work_alone(studio, tmp_path, cut, message):
    (tmp_path / "bad.fifproj").write_text(cut(path_of("surface-table2").read_text()))
    studio.type_in_cell(1, 1, "7")
    studio.open(tmp_path / "bad.fifproj")
    assert message in studio.banner
    assert studio.model.values[0, 0] == 7


def test_a_mesh_and_the_step_on_display_are_exported(studio, tmp_path):
    studio.export(tmp_path / "a.stl", "STL", Resolution="33 x 17")
    assert len(trimesh.load(tmp_path / "a.stl").vertices) == 33 * 17
    studio.command("first")
    studio.export(tmp_path / "a.npy", "NumPy", Resolution="9")
    assert np.array_equal(np.load(tmp_path / "a.npy"), studio.model.sample(9, steps=0))


def test_a_transparent_picture_at_a_chosen_size(studio, tmp_path):
    before = studio.picture()
    studio.export(
        tmp_path / "a.png",
        "PNG picture",
        fill=lambda dialog: studio.click("Transparent", dialog),
        Width="500",
        Height="300",
        Resolution="65",
    )
    pixels = np.asarray(Image.open(tmp_path / "a.png")).astype(int)
    assert pixels.shape == (300, 500, 4)
    assert pixels[0, 0, 3] == 0 and pixels[150, 250, 3] == 255
    assert coloured_share(pixels) > 0.1
    assert np.array_equal(before, studio.picture())


def test_a_long_export_shows_progress_and_can_be_cancelled(studio, tmp_path, monkeypatch):
    def endless(*_):
        while True:
            checkpoint(0.5)

    monkeypatch.setattr(obj, "_lines", endless)
    (folder := tmp_path / "out").mkdir()
    (folder / "a.obj").write_text("earlier")
    studio.export(folder / "a.obj", "OBJ", settle=False, Resolution="33")
    studio.wait(lambda: studio.find("Exporting a.obj").value() > 0)
    with studio.answering(pressing(Answer.No)):
        assert not studio.window.close()
    studio.click("Cancel")
    studio.settle()
    assert [path.read_text() for path in folder.iterdir()] == ["earlier"]


CLOSE_IN_MID_RUN = """
import sys
from pathlib import Path
from fifstudio.gui import app

class Closing(app.Window):
    def show(self):
        super().show()
        self.presenter.choose_detail(1025)
        self.presenter.framed.connect(lambda frame, _: frame.model.kind == "grid" and self.close())

app.Window = Closing
sys.exit(app.run(Path(sys.argv[1])))
"""


@pytest.mark.slow
def test_closing_in_mid_run_exits_cleanly(qapp, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    command = [sys.executable, "-c", CLOSE_IN_MID_RUN, path_of("surface-uneven")]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("answer", [Answer.No, Answer.Yes])
def test_an_export_on_to_the_open_data_asks_first(studio, tmp_path, answer):
    np.savetxt(data := tmp_path / "a.csv", np.eye(4), delimiter=",")
    (link := tmp_path / "b.csv").symlink_to(data)
    before = data.read_bytes()
    studio.open(data)

    def asked(box):
        assert "read from a.csv" in box.text()
        pressing(answer)(box)

    studio.export(link, "CSV", then=[asked], Resolution="7")
    assert (data.read_bytes() == before) == (answer == Answer.No)


def test_files_beside_the_chosen_name_are_asked_about(studio, tmp_path):
    (tmp_path / "a.r16.json").write_text("mine")
    studio.export(tmp_path / "a.r16", "Heightmap, RAW", then=[pressing(Answer.No)], Resolution="9")
    assert (tmp_path / "a.r16.json").read_text() == "mine" and not (tmp_path / "a.r16").exists()


def test_text_that_is_not_unicode_is_shown(studio):
    studio.show(studio.model, title="a\ud800", units=fifstudio.Units("\udce9", "米\uffff"))
    assert coloured_share(studio.picture()) > 0.1 and not studio.banner


TERMINATED_IN_AN_EXPORT = """
import os, signal, sys
import fifstudio
from fifstudio.io.writers import obj
from fifstudio.gui import app
from fifstudio.core.progress import checkpoint

def endless(*_):
    os.kill(os.getpid(), signal.SIGTERM)
    while True:
        checkpoint()

class Exporting(app.Window):
    def show(self):
        super().show()
        project = self.document.project
        self.tasks.start("", lambda: fifstudio.export(project, "a.obj"), print, on_quit="ask")

obj._lines, app.Window = endless, Exporting
fifstudio.show(fifstudio.GridModel([[0, 1, 2]] * 2, [[0, 1, 0]] * 3, 0.5))
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch")
def test_a_terminated_window_leaves_no_temporary_file(qapp, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "settings"))
    done = subprocess.run([sys.executable, "-c", TERMINATED_IN_AN_EXPORT], cwd=tmp_path, timeout=300)
    assert done.returncode == -signal.SIGTERM and [path.name for path in tmp_path.iterdir()] == ["settings"]


def test_a_slow_file_does_not_replace_one_that_was_opened_after_it(studio, tmp_path, monkeypatch):
    for name, side in (("large", 9), ("small", 4)):
        np.save(tmp_path / f"{name}.npy", np.eye(side))
    read, may_go_on = projects._unless_in_doubt, threading.Event()

    def slowly(path):
        project = read(path)
        assert path.stem == "small" or may_go_on.wait(30)
        return project

    monkeypatch.setattr(projects, "_unless_in_doubt", slowly)
    for name in ("large", "small"):
        studio.choosing_file(tmp_path / f"{name}.npy")
        studio.command("open")
    studio.wait(lambda: studio.model.values.shape == (4, 4))
    may_go_on.set()
    studio.settle()
    assert studio.model.values.shape == (4, 4)
