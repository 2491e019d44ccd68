"""mne-qt-browser on the same samples, read in the quickest way, for speed.py."""

import os
import sys
import time
from functools import partial

import numpy as np

from tests.benchmarks.timing import (
    SIZE,
    best_of_rounds,
    median_frame,
    report,
    report_start,
    until_painted,
)


def open_browser(record, span_s):
    os.environ["QT_API"] = "pyside6"
    import mne

    mne.set_log_level("ERROR")
    mne.viz.set_browser_backend("qt")
    stored = np.fromfile(f"{record}.dat", "<i2").reshape(-1, 3).T
    samples = np.where(stored == -32768, 0, stored) / np.array([[400], [400], [16]])
    raw = mne.io.RawArray(samples, mne.create_info(["II", "V", "ABP"], 125, ["ecg", "ecg", "misc"]))
    scalings = {"ecg": 1.0, "misc": 40.0}
    browser = raw.plot(duration=span_s, scalings=scalings, splash=False, block=False, show=True)
    browser.resize(*SIZE)
    until_painted(browser.repaint)
    return browser


def scrolling(browser, span_s, count):
    return {str(span_s): median_frame(lambda way: browser.hscroll(way / 4), count)}


def frames(record):
    figures = {}
    for span_s, count in ((10, 24), (3600, 8)):
        browser = open_browser(record, span_s)
        # It precomputes in the background, and gets the time to finish.
        for _ in range(300):
            until_painted(lambda: time.sleep(0.02))
        figures |= best_of_rounds(partial(scrolling, browser, span_s, count))
        browser.close()
    report(**figures)


def start(record):
    open_browser(record, 10)
    report_start()


if __name__ == "__main__":
    {"frames": frames, "start": start}[sys.argv[1]](sys.argv[2])
