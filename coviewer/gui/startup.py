"""Checks, before Qt is loaded, that it can open a window. Qt itself would just abort."""

import ctypes
import os
import sys

from coviewer.errors import CoviewerError

_NO_WINDOW = "To work without a window, use `coviewer analyze RECORD --out DIR`."
_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
}
_X11_LIBRARIES = {
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
}


def require_display(*, or_offscreen: bool = False) -> None:
    if not sys.platform.startswith("linux"):
        return
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    uses_x11 = platform == "xcb" or not (platform or os.environ.get("WAYLAND_DISPLAY"))
    if uses_x11 and not _x11_answers():
        if not or_offscreen:
            raise CoviewerError(f"There is no display to open a window on. {_NO_WINDOW}")
        os.environ["QT_QPA_PLATFORM"], uses_x11 = "offscreen", False
    needed = _LIBRARIES | _X11_LIBRARIES if uses_x11 else _LIBRARIES
    if missing := [package for name, package in needed.items() if not _loads(name)]:
        raise CoviewerError(
            "Qt needs system libraries that are missing. On Debian or Ubuntu, install them with "
            f"`sudo apt-get install {' '.join(missing)}`. {_NO_WINDOW}"
        )


def _x11_answers() -> bool:
    """A stale DISPLAY, as after ssh, is as good as none."""
    if not os.environ.get("DISPLAY"):
        return False
    if not _loads("libxcb.so.1"):
        return True
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    # Left open: a server with no other client resets when its last one leaves.
    return not xcb.xcb_connection_has_error(connection)


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
