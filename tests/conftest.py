import pytest
from hypothesis import HealthCheck, settings

from fifstudio.models import compiled

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(params=["numpy", "compiled"])
def engine(request, monkeypatch):
    """Run a test on the NumPy loops and again on their compiled twins."""
    kernels = compiled.load() if request.param == "compiled" else None
    monkeypatch.setattr(compiled, "kernels", lambda work: kernels)
