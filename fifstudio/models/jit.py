"""What the compiled kernels share.

The loops are serial and release the GIL: Numba's own thread pools hang when driven from a worker thread.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit, types

INT = types.intp
at = np.uintp  # An unsigned index spares the check for negative ones, which blocks vectorising.


def floats(ndim: int, layout: str = "C") -> Any:
    return types.Array(types.float64, ndim, layout, readonly=True)


def whole(ndim: int, layout: str = "C") -> Any:
    return types.Array(types.intp, ndim, layout, readonly=True)


def compiled(signature: Any) -> Callable[[Callable], Callable]:
    """Compile at import for one signature, so that no later call waits."""
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}

    def build(function: Callable) -> Callable:
        try:
            return njit(signature, cache=True, **options)(function)
        except (RuntimeError, OSError):  # No folder for the cache can be written.
            return njit(signature, **options)(function)

    return build


def kernel(*arguments: Any, ndim: int = 2) -> Callable[[Callable], Callable]:
    """Compiled, with an array of floats for the result before the `arguments`."""
    return compiled(types.void(types.Array(types.float64, ndim, "C"), *arguments))
