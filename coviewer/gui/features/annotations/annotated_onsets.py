"""From an annotation file's beats to onsets. A QRS mark lies well before its pulse's foot."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from coviewer.arrays import IntArray
from coviewer.errors import CoviewerError
from coviewer.progress import Progress
from coviewer.recording import read_annotations
from coviewer.review.analysed import SAME_ONSET_S
from coviewer.review.editing import foot_near
from coviewer.review.result import Result

_AT_THE_FOOT_S = 0.04
_LONGEST_DELAY_S = 1.0
_USUAL_DELAY_S = 0.2


class AnnotatedOnsets(NamedTuple):
    samples: IntArray
    delay_s: float
    """The usual time from a mark to its foot. 0 if the marks are feet, and were left alone."""


def annotated_onsets(path: Path, result: Result, progress: Progress) -> AnnotatedOnsets:
    """The file says which beats there are, and the pressure says where each begins."""
    abp, known = result.recording.abp, result.analysis.detection.onsets
    times_s = [mark.time_s for mark in read_annotations(path, result.recording) if mark.is_beat]
    if not times_s:
        raise CoviewerError(f"{path.name} marks no beat in this recording. Choose another file.")
    marks = np.unique(np.rint(np.array(times_s) * abp.fs_hz).astype(np.int64))
    delay_s = _usual_delay_s(marks, known, abp.fs_hz)
    if delay_s <= _AT_THE_FOOT_S:
        return AnnotatedOnsets(marks[marks < abp.sample_count], 0.0)
    body = result.settings.body
    feet, near = marks + round(delay_s * abp.fs_hz), round(SAME_ONSET_S / body.speed * abp.fs_hz)
    feet = feet[feet < abp.sample_count]
    following = _first_from(known, feet - near)
    is_known = following <= feet + near
    feet[is_known] = following[is_known]
    unknown = np.flatnonzero(~is_known)
    for done, row in enumerate(unknown):
        progress(done / len(unknown))
        feet[row] = foot_near(abp, int(feet[row]), body)
    feet.sort()
    # A beat that ejects nothing is drawn to its neighbour's foot.
    return AnnotatedOnsets(feet[np.diff(feet, prepend=-near - 1) > near], delay_s)


def _usual_delay_s(marks: IntArray, onsets: IntArray, fs_hz: float) -> float:
    delays_s = (_first_from(onsets, marks - round(_AT_THE_FOOT_S * fs_hz)) - marks) / fs_hz
    delays_s = delays_s[delays_s <= _LONGEST_DELAY_S]
    return float(np.median(delays_s)) if len(delays_s) else _USUAL_DELAY_S


def _first_from(onsets: IntArray, samples: IntArray) -> IntArray:
    """The first onset at or after each sample, or one far beyond any recording's end."""
    return np.append(onsets, 2**62)[onsets.searchsorted(samples)]
