import gc
import os

import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings

from fifstudio.core.display import why_no_window
from fifstudio.design.erosion import models as erosion
from fifstudio.models import compiled
from fifstudio.models.grid import fields

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=18, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Carving takes the same steps on a small lattice, in a tenth of the time. See `full_carving`.
USUAL_POINTS, erosion.USUAL_POINTS = erosion.USUAL_POINTS, 20_000


if (worker := os.environ.get("PYTEST_XDIST_WORKER")) and (
    shared := os.environ.get("FIFSTUDIO_DISPLAYS", "").split()
):
    os.environ["DISPLAY"] = shared[int(worker.removeprefix("gw")) % len(shared)]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "studio" in item.fixturenames or is_hypothesis_test(item.function):
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    # The libraries' objects stay for good, so no collection need visit them.
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def qapp_args():
    if why_not := why_no_window():
        pytest.fail(f"{why_not}; `python3 run.py test` starts one")
    return ["fifstudio"]


@pytest.fixture(autouse=True)
def _few_probes(request, monkeypatch):
    """A warp's peak only scales a tolerance, and searching a volume for it would take most of a property's time."""
    if is_hypothesis_test(request.function) and "models" in request.path.parts:
        monkeypatch.setattr(fields, "PROBES", 2**14)


@pytest.fixture
def full_carving(monkeypatch):
    """Carve land as finely as for a user."""
    monkeypatch.setattr(erosion, "USUAL_POINTS", USUAL_POINTS)


@pytest.fixture(params=["numpy", "compiled"])
def engine(request, monkeypatch):
    """Run a test on the NumPy loops and again on their compiled twins."""
    monkeypatch.setattr(
        compiled,
        "kernels",
        lambda work, kind="grid": compiled.load(kind) if request.param == "compiled" else None,
    )
