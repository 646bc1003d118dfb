"""Whether a window can open. Qt aborts the process when it cannot, so ask first.

The set-up script runs this file before anything is installed: it must need only the standard library.
"""

import ctypes
import os
import sys

# Qt's X11 plug-in needs these, and desktops often lack them.
_X11_LIBRARIES = {
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
}


def _library(name: str) -> ctypes.CDLL | None:
    try:
        return ctypes.CDLL(name)
    except OSError:
        return None


def _x_server_answers() -> bool:
    xcb = _library("libxcb.so.1")
    if xcb is None:
        # There is no way to ask, and the missing libraries are the thing to report.
        return True
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    failed = xcb.xcb_connection_has_error(connection)
    xcb.xcb_disconnect(connection)
    return not failed


def has_display() -> bool:
    if sys.platform in ("win32", "darwin") or os.environ.get("WAYLAND_DISPLAY"):
        return True
    return bool(os.environ.get("DISPLAY")) and _x_server_answers()


def missing_window_packages() -> list[str]:
    """The Debian names of the libraries that a window on X11 needs and this machine lacks."""
    if sys.platform != "linux" or os.environ.get("WAYLAND_DISPLAY"):
        return []
    return [package for name, package in _X11_LIBRARIES.items() if _library(name) is None]
