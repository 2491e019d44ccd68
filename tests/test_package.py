import subprocess
import sys


def test_importing_the_package_loads_neither_qt_nor_the_slow_libraries():
    slow = ["PySide6", "pyqtgraph", "scipy.signal", "pandas", "wfdb", "edfio", "matplotlib"]
    code = f"import sys; from coviewer import *; print([n for n in {slow} if n in sys.modules])"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert loaded.stdout.strip() == "[]", loaded.stderr
