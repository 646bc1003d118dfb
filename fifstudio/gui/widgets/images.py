"""NumPy pixels as Qt pictures."""

from typing import Any

import numpy as np
from PySide6.QtGui import QImage


def image_of(pixels: Any) -> QImage:
    """From bytes (rows, columns, 3 or 4), the first row on top."""
    rows, columns, channels = pixels.shape
    form = QImage.Format.Format_RGBA8888 if channels == 4 else QImage.Format.Format_RGB888
    # A copy, because a QImage only borrows the bytes that it is given.
    return QImage(np.asarray(pixels, np.uint8).tobytes(), columns, rows, channels * columns, form).copy()
