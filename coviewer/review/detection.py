"""The slow passes over a whole recording, an hour at a time so that memory stays bounded."""

import math
import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from coviewer.analysis.beats.features import measure_beats
from coviewer.analysis.beats.onsets import find_onsets
from coviewer.analysis.beats.table import MAX_PERIOD_S, Beats
from coviewer.analysis.ecg import SQI_WINDOW_S, analyse_ecg
from coviewer.analysis.ecg.marks import NO_ECG, EcgMarks
from coviewer.analysis.line.events import complete_events
from coviewer.analysis.line.lasting.find import find_lasting_trouble
from coviewer.analysis.line.lasting.shapes import Shapes, measure_shapes
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.line.pulseless_events import find_line_events
from coviewer.analysis.profiles import Profile
from coviewer.arrays import FloatArray, IntArray, blocks
from coviewer.progress import Progress, unreported
from coviewer.recording.model import Channel, Recording
from coviewer.review.decisions import Decisions, GivenOnsets

Call = Callable[..., Any]
"""Calls a function with arguments, perhaps in another process."""

BEAT_REACH_S = MAX_PERIOD_S + 1
"""No sample further than this from a beat's onset bears on its features."""

_CHUNK_S = 3600
_PRESSURE_OVERLAP_S = 120
_ECG_OVERLAP_S = 20
_SAME_ONSET_S = 0.15
_MOST_LEADS = 3

_last_keyed: tuple[GivenOnsets | None, str] = None, ""


@dataclass(frozen=True, eq=False)
class Detection:
    """The algorithm's answer, which no edit alters."""

    key: str
    """The `detection_key` that it answers."""
    onsets: IntArray
    events: tuple[LineEvent, ...]


def detection_key(decisions: Decisions) -> str:
    """Decisions with one key share one detection. Review files store it: never reword it."""
    settings, search = decisions.settings, decisions.settings.fidelity
    given = [_onsets_key(each) for each in decisions.given_onsets]
    search_key = f"{search.envelope} {search.window_s:g} {search.sigma:g} {search.baseline_s:g}"
    key = f"{given[0] if given else settings.detector}; {search_key}; run {len(decisions.reruns)}"
    return key if settings.body.is_adult else f"{key}; {settings.profile}"


def _onsets_key(given: GivenOnsets) -> str:
    """Remembered by identity: to sum or hash days of onsets would slow every edit."""
    global _last_keyed
    keyed, key = _last_keyed
    if keyed is not given:
        key = f"{len(given.samples)}/{sum(given.samples)}"
        _last_keyed = given, key
    return key


def detect(
    recording: Recording, decisions: Decisions, progress: Progress
) -> tuple[Detection, Beats]:
    abp = recording.abp
    settings, fs_hz, profile = decisions.settings, abp.fs_hz, decisions.settings.body
    same_onset = _SAME_ONSET_S / profile.speed * fs_hz
    given = [np.array(each.samples, np.int64) for each in decisions.given_onsets]
    onsets = [np.empty(0, np.int64)]
    beats = Beats.empty(fs_hz, profile)
    events: list[LineEvent] = []
    shapes: list[Shapes] = []
    latest = onsets[0]
    for start, stop in _chunks(abp, progress):
        origin = max(start - round(_PRESSURE_OVERLAP_S * fs_hz), 0)
        end = min(stop + round(_PRESSURE_OVERLAP_S * fs_hz), abp.sample_count)
        pressure = abp.read(origin, end)
        found = (
            given[0] if given else find_onsets(pressure, fs_hz, settings.detector, profile) + origin
        )
        first = float(start)
        if len(latest) and not given:
            # Two chunks may place the beat at their seam a sample apart.
            first = max(latest[-1] + same_onset, start - same_onset)
        found = found[(found >= first) & (found < stop)].astype(np.int64)
        measured = measure_beats(
            pressure, fs_hz, np.r_[latest, found], first_sample=origin, profile=profile
        )
        beats.extend(measured[measured.starting_in(latest[-1] if len(latest) else 0, stop)])
        shapes.append(measure_shapes(pressure, measured[measured.starting_in(start, stop)], origin))
        onsets.append(found)
        latest = np.r_[latest, found][-2:]
        for event in find_line_events(pressure, fs_hz, profile):
            clipped = max(event.start + origin, start), min(event.end + origin, stop)
            _add_event(events, event._replace(start=int(clipped[0]), end=int(clipped[1])), start)
    all_onsets = np.concatenate(onsets)
    events = complete_events(events, all_onsets, beats, abp, recording.ecg, settings.fidelity)
    events += find_lasting_trouble(beats, Shapes.joined(shapes), events)
    return Detection(detection_key(decisions), all_onsets, tuple(sorted(events))), beats


def measure_onsets(abp: Channel, onsets: IntArray, profile: Profile) -> Beats:
    parts = [measure_span(abp, onsets, *span, profile) for span in _chunks(abp, unreported)]
    return Beats.joined([Beats.empty(abp.fs_hz, profile), *parts])


def measure_span(abp: Channel, onsets: IntArray, start: int, stop: int, profile: Profile) -> Beats:
    """The beats that start in a span, given all of the record's onsets."""
    reach = round(BEAT_REACH_S * abp.fs_hz)
    origin = max(start - reach, 0)
    pressure = abp.read(origin, min(stop + reach, abp.sample_count))
    first, last = onsets.searchsorted([start, stop])
    nearby = onsets[max(first - 1, 0) : last + 1]
    beats = measure_beats(pressure, abp.fs_hz, nearby, first_sample=origin, profile=profile)
    return beats[beats.starting_in(start, stop)]


def mark_ecg(
    recording: Recording, profile: Profile, progress: Progress, call: Call = operator.call
) -> EcgMarks:
    if not recording.ecg:
        return NO_ECG
    fs_hz = recording.ecg[0].fs_hz
    leads = [lead for lead in recording.ecg if lead.fs_hz == fs_hz]
    qrs_s = [np.empty(0)]
    sqi = np.zeros(math.ceil(recording.duration_s / SQI_WINDOW_S), np.float32)
    for start_s in range(0, math.ceil(recording.duration_s), _CHUNK_S):
        progress(start_s / recording.duration_s)
        origin_s = max(start_s - _ECG_OVERLAP_S, 0)
        end_s = min(start_s + _CHUNK_S + _ECG_OVERLAP_S, recording.duration_s)
        origin, end = round(origin_s * fs_hz), round(end_s * fs_hz)
        present = [lead for lead in leads if lead.has_samples(origin, end)][:_MOST_LEADS]
        found = call(analyse_ecg, _read_together(present, origin, end), fs_hz, profile.speed)
        times_s = (found.qrs + origin) / fs_hz
        qrs_s.append(times_s[(times_s >= start_s) & (times_s < start_s + _CHUNK_S)])
        windows = sqi[round(start_s / SQI_WINDOW_S) : round((start_s + _CHUNK_S) / SQI_WINDOW_S)]
        values = found.sqi[round((start_s - origin_s) / SQI_WINDOW_S) :][: len(windows)]
        windows[: len(values)] = values
    return EcgMarks(np.concatenate(qrs_s), sqi)


def _read_together(leads: list[Channel], start: int, stop: int) -> list[FloatArray]:
    """Block by block, so that a compressed file that holds all of them is decoded once."""
    parts = [
        [lead.read(start + first, start + last) for lead in leads]
        for first, last in blocks(stop - start)
    ]
    return [np.concatenate(own) for own in zip(*parts, strict=True)]


def _chunks(channel: Channel, progress: Progress) -> Iterator[tuple[int, int]]:
    length = round(_CHUNK_S * channel.fs_hz)
    for start in range(0, channel.sample_count, length):
        progress(start / channel.sample_count)
        if channel.has_samples(start, start + length):
            yield start, min(start + length, channel.sample_count)


def _add_event(events: list[LineEvent], event: LineEvent, seam: int) -> None:
    """An event that was cut at the seam is made whole again."""
    if event.start >= event.end:
        return
    if event.start == seam:
        for index, other in enumerate(events):
            if other.end == seam and other.kind == event.kind:
                events[index] = other._replace(end=event.end)
                return
    events.append(event)
