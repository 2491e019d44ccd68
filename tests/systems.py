"""Which system the tests run on, for the few that must differ."""

import ctypes
import sys

import pytest

IS_WINDOWS = sys.platform == "win32"
IS_WINE = IS_WINDOWS and hasattr(ctypes.windll.ntdll, "wine_get_version")

needs_links = pytest.mark.skipif(
    IS_WINDOWS, reason="on Windows a symbolic link takes a privilege, and Wine makes none"
)
