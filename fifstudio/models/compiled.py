"""When to use the compiled kernels. Loading them takes seconds the first time, so small jobs never wait."""

import importlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType

# Steps of NumPy work, roughly a quarter of a second, from which loading the kernels pays.
WORTH_LOADING = 6e6

_patient = ContextVar("patient", default=True)
_loaded: list[ModuleType] = []
_loader_lock = threading.Lock()
_loaders: list[threading.Thread] = []


def load() -> ModuleType:
    module = importlib.import_module(".grid.kernels", __package__)
    _loaded[:] = [module]
    return module


def kernels(work: float) -> ModuleType | None:
    """The kernels if they are ready or `work` steps justify the wait; None means use NumPy."""
    if _loaded:
        return _loaded[0]
    if work < WORTH_LOADING:
        return None
    if _patient.get():
        return load()
    with _loader_lock:
        if not _loaders:
            _loaders.append(threading.Thread(target=load, name="fifstudio-compile"))
            _loaders[0].start()
    return None


@contextmanager
def never_waiting() -> Iterator[None]:
    """Inside the block NumPy does the work while the kernels load behind it: loading cannot be cancelled."""
    token = _patient.set(False)
    try:
        yield
    finally:
        _patient.reset(token)
