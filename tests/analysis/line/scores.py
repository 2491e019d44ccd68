"""The line analysis run from end to end, and scored."""

import csv
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
from scipy.signal import resample_poly

from coviewer.analysis.beats.features import measure_beats
from coviewer.analysis.beats.onsets import DETECTORS, find_onsets
from coviewer.analysis.beats.table import Beats
from coviewer.analysis.line.events import complete_events
from coviewer.analysis.line.fidelity import FidelitySettings, search_fidelity
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.line.pulseless_events import find_line_events
from coviewer.analysis.profiles import ADULT
from coviewer.arrays import ReadSamples
from coviewer.recording import open_recording

DEFAULTS = FidelitySettings()
ON_TIME_S = 180
EDGE_TOLERANCE_S = {"flush": 0.25, "zeroing": 0.25, "occlusion": 1.0, "damping": 15.0}


class Analysed(NamedTuple):
    read: ReadSamples
    beats: Beats
    events: list[LineEvent]
    damping: list[LineEvent]

    def spans_s(self, *kinds):
        fs_hz, found = self.beats.fs_hz, self.events + self.damping
        return [(each.start / fs_hz, each.end / fs_hz) for each in found if each.kind in kinds]

    def covers(self, kind, start_s, end_s):
        """Whether episodes of a kind cover half of a span."""
        spans = np.clip(np.reshape(self.spans_s(kind), (-1, 2)), start_s, end_s)
        return np.diff(spans).sum() >= (end_s - start_s) / 2

    def search(self, start_s, end_s, settings=DEFAULTS):
        fs_hz = self.beats.fs_hz
        flush = LineEvent(round(start_s * fs_hz), round(end_s * fs_hz), "flush")
        return search_fidelity(flush, self.beats, self.events, self.read, settings)


def reader_of(pressure) -> ReadSamples:
    def read(start, stop):
        samples = np.full(stop - start, np.nan, np.float32)
        present = pressure[max(start, 0) : max(stop, 0)]
        samples[max(-start, 0) :][: len(present)] = present
        return samples

    return read


def beats_of(pressure, fs_hz, detector="default") -> Beats:
    return measure_beats(pressure, fs_hz, DETECTORS[detector](pressure, fs_hz))


def signal_of(samples, fs_hz):
    return SimpleNamespace(fs_hz=fs_hz, sample_count=len(samples), read=reader_of(samples))


def analyse(
    pressure, fs_hz=125.0, detector="default", settings=DEFAULTS, ecg=(), profile=ADULT
) -> Analysed:
    pressure = np.asarray(pressure, np.float32)
    abp, onsets = signal_of(pressure, fs_hz), find_onsets(pressure, fs_hz, detector, profile)
    beats = measure_beats(pressure, fs_hz, onsets, profile=profile)
    found = complete_events(
        find_line_events(pressure, fs_hz, profile), onsets, beats, abp, ecg, settings
    )
    damping = [each for each in found if each.kind == "damping"]
    return Analysed(abp.read, beats, [each for each in found if each not in damping], damping)


def pressure_of(recording):
    return recording.abp.read(0, recording.abp.sample_count), recording.abp.fs_hz


def record(data: Path, name: str):
    return pressure_of(open_recording(next(data.glob(f"*/{name}.hea"))))


@cache
def analyse_record(data: Path, name: str, detector: str = "default") -> Analysed:
    recording = open_recording(next(data.glob(f"*/{name}.hea")))
    return analyse(*pressure_of(recording), detector, ecg=recording.ecg)


def expected_rows(data: Path):
    with (data / "expected/events.csv").open() as file:
        return list(csv.DictReader(file))


def failed_rows(data: Path, detector: str = "default"):
    """A `present` row must be half covered, and an `absent` row not touched."""
    failed = []
    for row in expected_rows(data):
        spans = analyse_record(data, row["record"], detector).spans_s(*row["kind"].split("|"))
        start_s, end_s = float(row["start_s"]), float(row["end_s"])
        covered_s = np.diff(np.clip(np.reshape(spans, (-1, 2)), start_s, end_s)).sum()
        if covered_s < (end_s - start_s) / 2 if row["expect"] == "present" else covered_s > 0:
            failed.append(row)
    return failed


def start_error_s(found: Analysed, lost_s: float) -> float:
    spans = found.spans_s("damping")
    return spans[0][0] - lost_s if spans else np.inf


def resampled(pressure, fs_hz, to_hz):
    """Band-limited, with the gaps kept."""
    time_s, missing = np.arange(len(pressure)) / fs_hz, np.isnan(pressure)
    filled = np.interp(time_s, time_s[~missing], pressure[~missing])
    level = filled.mean()
    fine = resample_poly(filled - level, 8, 1, padtype="edge") + level
    wanted_s = np.arange(0, time_s[-1], 1 / to_hz)
    gaps = np.interp(wanted_s, time_s, missing) > 0.5
    return np.where(gaps, np.nan, np.interp(wanted_s * 8 * fs_hz, np.arange(len(fine)), fine))


def same_episodes(data: Path, name: str, to_hz: float) -> tuple[int, int]:
    """Episodes with a twin at the other rate, and all episodes, counted over both rates."""
    pressure, fs_hz = record(data, name)
    pressure = pressure[: round(3600 * fs_hz)]
    both = analyse(pressure, fs_hz), analyse(resampled(pressure, fs_hz, to_hz), to_hz)
    same = total = 0
    for kind, tolerance_s in EDGE_TOLERANCE_S.items():
        ours, theirs = (np.reshape(each.spans_s(kind), (-1, 2)) for each in both)
        twins = (np.abs(ours[:, None] - theirs) <= tolerance_s).all(axis=2)
        same += twins.any(axis=0).sum() + twins.any(axis=1).sum()
        total += len(ours) + len(theirs)
    return int(same), total
