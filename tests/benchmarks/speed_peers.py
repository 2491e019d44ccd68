"""The peers' side of speed.py. Each has its default look, and all samples in memory."""

import os
import sys
import time

import numpy as np

from tests.benchmarks.timing import (
    FIRST_VIEW_S,
    SIZE,
    finish,
    since_launch,
    take_turns,
    until_painted,
)

NAMES = ["II", "V", "ABP"]


def read_samples(record):
    stored = np.fromfile(f"{record}.dat", "<i2").reshape(-1, 3)
    return np.where(stored == -32768, 0, stored) / np.array([400, 400, 16], np.float32)


def ephyviewer(record):
    import PySide6.QtWidgets  # noqa: F401  It takes the binding that is loaded.
    from ephyviewer import MainViewer, TraceViewer, mkQApp

    _application, window = mkQApp(), MainViewer()
    traces = TraceViewer.from_numpy(read_samples(record), 125.0, 0.0, "traces", NAMES)
    traces.params["scale_mode"] = "by_channel"
    window.add_view(traces)
    window.resize(*SIZE)
    window.show()
    places_s = {}

    def seek(time_s):
        """A thread fetches the samples. The step ends when they have been plotted."""
        before = traces.last_sigs_chunk
        return until_painted(
            lambda: window.seek(time_s), lambda: traces.last_sigs_chunk is not before
        )

    def scroll(span_s, count):
        traces.params["xsize"] = span_s
        start_s = places_s.get(span_s, FIRST_VIEW_S + span_s)
        places_s[span_s] = start_s + count * span_s / 4
        seek(float(start_s))
        return [seek(start_s + (step + 1) * span_s / 4) for step in range(count)]

    scroll(10, 0)
    traces.auto_scale()
    take_turns(window, scroll=scroll)


def mne_qt_browser(record):
    os.environ["QT_API"] = "pyside6"
    import mne

    mne.set_log_level("ERROR")
    mne.viz.set_browser_backend("qt")
    info = mne.create_info(NAMES, 125, ["ecg", "ecg", "misc"])
    raw = mne.io.RawArray(read_samples(record).T.astype(float), info)
    scalings = {"ecg": 1.0, "misc": 40.0}
    browser = raw.plot(start=FIRST_VIEW_S, duration=10, scalings=scalings, splash=False, show=True)
    browser.resize(*SIZE)
    # It precomputes in the background, and gets the time to finish.
    while getattr(browser, "load_thread", None) and browser.load_thread.isRunning():
        until_painted(lambda: time.sleep(0.02))

    def scroll(span_s, count):
        start_s = browser.mne.t_start
        until_painted(lambda: browser.mne.plt.setXRange(start_s, start_s + span_s, padding=0))
        return [until_painted(lambda: browser.hscroll(1 / 4)) for _ in range(count)]

    take_turns(browser, scroll=scroll)


def bare_window(_record):
    """The least that a pyqtgraph program does: one curve on screen."""
    import pyqtgraph as pg

    plot = pg.plot(np.sin(np.arange(1250) / 20))
    plot.resize(*SIZE)
    until_painted(lambda: None, lambda: plot.windowHandle().isExposed())
    finish({"drawn": since_launch()})


if __name__ == "__main__":
    peers = {"ephyviewer": ephyviewer, "mne-qt-browser": mne_qt_browser, "bare": bare_window}
    peers[sys.argv[1]](sys.argv[2])
