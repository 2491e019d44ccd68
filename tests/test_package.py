import subprocess
import sys


def test_importing_the_package_loads_neither_qt_nor_the_slow_libraries():
    slow = ["PySide6", "pyqtgraph", "scipy.signal", "pandas", "wfdb", "edfio", "matplotlib"]
    code = f"import sys; from coviewer import *; print([n for n in {slow} if n in sys.modules])"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert loaded.stdout.strip() == "[]", loaded.stderr


def test_the_pressure_is_analysed_without_scipy_even_where_the_line_asks_the_ecg(data):
    """Only the worker process may wait for SciPy to load."""
    code = """
import sys, pathlib
from coviewer.recording import open_recording
from coviewer.review.decisions import Decisions
from coviewer.review.detection import detect
found, _ = detect(open_recording(pathlib.Path(sys.argv[1])), Decisions(), lambda _share: None)
print(any("ECG beats on" in event.evidence for event in found.events), "scipy" in sys.modules)
"""
    command = [sys.executable, "-c", code, data / "mimic4/83404654_0018"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.split() == ["True", "False"], done.stderr
