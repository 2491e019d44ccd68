"""Small recordings whose beats are known: one a second, starting on the second."""

import numpy as np
import wfdb

from coviewer import from_arrays, open_review
from coviewer.review.review import state_of
from coviewer.study.export.options import ExportOptions
from coviewer.study.export.writing import export_reviews
from coviewer.study.gathering import Gathered


def pulses(seconds=120, fs_hz=125.0, diastolic=70.0):
    phase = np.arange(round(seconds * fs_hz)) / fs_hz % 1
    rise = np.sin(np.minimum(phase / 0.12, 1) * np.pi / 2) ** 2
    fall = (np.exp(-np.maximum(phase - 0.12, 0) / 0.6) - np.exp(-0.88 / 0.6)) / 0.77
    return diastolic + 45 * rise * fall


def write_record(folder, name, pressure=None, fs_hz=125.0, **header):
    folder.mkdir(parents=True, exist_ok=True)
    signal = (pulses(fs_hz=fs_hz) if pressure is None else pressure)[:, None]
    storage = {"fmt": ["16"], "adc_gain": [50], "baseline": [0], "write_dir": str(folder)}
    wfdb.wrsamp(name, fs_hz, ["mmHg"], ["ABP"], p_signal=signal, **storage, **header)
    return folder / f"{name}.hea"


def review_of(pressure=None, fs_hz=125.0, *, reviewed=None, **naming):
    pressure = pulses(fs_hz=fs_hz) if pressure is None else pressure
    review = open_review(from_arrays(pressure, fs_hz, **naming))
    if reviewed:
        review.mark_reviewed(*reviewed)
    return review


def judge_beats(review, first, last, verdict):
    """The beats that start on these seconds."""
    review.set_quality(first - 0.5, last + 0.5, verdict)


def save_review(record, reviewer, reviewed, bad=()):
    """Beside the record. `bad` holds the first and last second of each run of bad beats."""
    path = record.with_name(f"{record.stem}.{reviewer}.review.h5")
    with open_review(record, path, reviewer) as review:
        review.mark_reviewed(*reviewed)
        for first, last in bad:
            judge_beats(review, first, last, "bad")
    return path


def result_of(review):
    return state_of(review).result


def export_results(results, reviewers, format, out, options=None, *, subjects=None, **more):
    reviews = list(map(Gathered, results, reviewers, subjects or [""] * len(results)))
    return export_reviews(reviews, format, out, options or ExportOptions(), **more)
