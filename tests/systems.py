"""Which system the tests run on, for the few that must differ."""

import ctypes
import sys

IS_WINDOWS = sys.platform == "win32"
IS_WINE = IS_WINDOWS and hasattr(ctypes.windll.ntdll, "wine_get_version")
