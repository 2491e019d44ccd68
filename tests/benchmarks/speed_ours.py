"""Our side of speed.py. The window is started by the real command, and driven by real keys."""

import os
import re
import statistics
import sys
import time
import traceback
from itertools import pairwise
from multiprocessing import active_children
from pathlib import Path

from tests.benchmarks.timing import (
    SIZE,
    best_of_rounds,
    median_frame,
    report,
    report_start,
    until_painted,
)

ZOOMS_S = (1, 10, 30, 60, 300, 1200, 3600, 14400, 43200)


def in_the_window(script, record):
    """Run `script(window)` once the first waveform is on screen."""
    from PySide6.QtCore import QTimer

    from coviewer.cli import main
    from coviewer.gui import app

    run_as_program = app.run_as_program

    def run_with_script(window):
        def after_first_paint(_painter, _frame):
            window.panes.pressure.layers.pop()
            sys.excepthook = fail
            QTimer.singleShot(0, lambda: script(window))

        window.resize(*SIZE)
        window.workspace.restyle(channels=window.workspace.state.recording.ecg)
        window.panes.pressure.layers.append(after_first_paint)
        run_as_program(window)

    app.run_as_program = run_with_script
    main([record])


def fail(*error):
    traceback.print_exception(*error)
    os._exit(1)


def press(window, name):
    from PySide6.QtGui import QKeySequence
    from PySide6.QtTest import QTest

    key = QKeySequence(name)[0]
    QTest.keyClick(window.panes.pressure, key.key(), key.keyboardModifiers())


def frames(window):
    from PySide6.QtTest import QTest

    from coviewer.gui.app import settle
    from coviewer.gui.model.selection import Selection

    settle(window)
    workspace, places_s = window.workspace, iter(range(1900, 3600, 19))
    for time_s in range(300, 3600, 600):
        workspace.edit("Reference", lambda t=time_s: _with_reference(workspace, t))

    def scrolling(span_s, magnification=1.0):
        workspace.select(Selection())
        workspace.restyle(magnification=magnification)
        until_painted(lambda: workspace.viewport.show(800, span_s))
        return median_frame(lambda way: press(window, "Right" if way > 0 else "Left"), 24)

    def editing(key):
        start_s = next(places_s)
        workspace.viewport.show(start_s, 10)
        span_s = (start_s + 3, start_s + 6) if key.isdigit() else None
        workspace.select(Selection(start_s + 4.5, span_s=span_s))
        QTest.qWait(100)
        taken_s = until_the_trend_is_redrawn(window, key)
        settle(window)
        return taken_s

    def one_round():
        figures = {"presenting": scrolling(10, 1.6)}
        figures |= {str(span_s): scrolling(span_s) for span_s in ZOOMS_S}
        for name, key in {"verdict": "B", "episode": "3", "onset": "Shift+I"}.items():
            figures[name] = statistics.median(editing(key) for _ in range(3))
        return figures

    report(**best_of_rounds(one_round))


def until_the_trend_is_redrawn(window, key):
    """To the end of the turn of Qt's loop that paints it, and so puts it on screen."""
    from PySide6.QtWidgets import QApplication

    painted, layers = [], window.panes.trend.still_layers
    layers.append(lambda _painter, frame: painted.append(frame))
    started = time.perf_counter()
    press(window, key)
    while not painted:
        QApplication.processEvents()
    layers.pop()
    return time.perf_counter() - started


def _with_reference(workspace, time_s):
    from coviewer.review.decisions import Reference
    from coviewer.review.editing import add_references

    return add_references(workspace.state.decisions, [Reference(float(time_s), 5.0)])


def load(window):
    """From the first waveform until all is analysed and an edit is in the review file."""
    from PySide6.QtCore import Qt, QTimer

    workspace, beats, totals_mb = window.workspace, [time.perf_counter()], []
    steps = iter([".", "B", "Ctrl+S"])

    def heartbeat():
        beats.append(time.perf_counter())
        if len(beats) % 25 == 0:
            processes = [os.getpid(), *(each.pid for each in active_children())]
            totals_mb.append(sum(_memory_mb(each, "VmRSS") for each in processes))
        if workspace.tasks.running:
            return
        if key := next(steps, None):
            press(window, key)
            return
        assert workspace.state.store.saved_at
        report(
            freeze=max(later - earlier for earlier, later in pairwise(beats)),
            total=beats[-1] - beats[0],
            memory_mb=max(_memory_mb(os.getpid(), "VmHWM"), *totals_mb),
        )

    timer = QTimer(window, interval=2, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(heartbeat)
    timer.start()


def _memory_mb(process_id, field):
    found = re.search(rf"{field}:\s*(\d+)", Path(f"/proc/{process_id}/status").read_text())
    return int(found[1]) / 1024 if found else 0


def analysis(record):
    """Libraries are imported first, as SciPy is for the pass."""
    import numpy as np
    import sleepecg  # noqa: F401
    from scipy import signal

    from coviewer.progress import unreported
    from coviewer.recording import open_recording
    from coviewer.review.open_review import open_state

    def timed(work):
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    def analyse(with_indices):
        state = open_state(open_recording(Path(record)), None)
        return state.job(with_indices=with_indices)(unreported).trend.uncalibrated

    abp = open_recording(Path(record)).abp
    pressure = np.nan_to_num(abp.read(0, abp.sample_count).astype(float))
    section = signal.butter(2, 10, fs=125, output="sos")
    figures = {"pass": min(timed(lambda: signal.sosfilt(section, pressure)) for _ in range(5))}
    report(**figures, pressure=timed(lambda: analyse(False)), with_ecg=timed(lambda: analyse(True)))


if __name__ == "__main__":
    task, record = sys.argv[1:]
    if task == "analysis":
        analysis(record)
    scripts = {"frames": frames, "load": load, "start": lambda _window: report_start()}
    in_the_window(scripts[task], record)
