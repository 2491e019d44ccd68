import subprocess
import sys


def test_importing_the_package_loads_neither_qt_nor_the_slow_libraries():
    slow = ["PySide6", "pyqtgraph", "scipy.signal", "pandas", "wfdb", "edfio", "matplotlib"]
    code = f"import sys, coviewer; print([name for name in {slow} if name in sys.modules])"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert loaded.stdout.strip() == "[]", loaded.stderr
