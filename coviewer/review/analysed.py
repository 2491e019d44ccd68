"""The measured and flagged beats, kept up to date with the least work."""

from __future__ import annotations

import json
import operator
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, fields, replace
from functools import partial

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.ecg.marks import NO_ECG, EcgMarks
from coviewer.analysis.quality.indices import QualityIndices, quality_indices
from coviewer.analysis.quality.jsqi import Flags, jsqi_flags
from coviewer.analysis.quality.verdict import default_flags
from coviewer.analysis.settings import Settings
from coviewer.arrays import IntArray
from coviewer.progress import Progress, unreported
from coviewer.recording.model import Channel, Recording
from coviewer.review.decisions import Decisions, OnsetEdit
from coviewer.review.detection import (
    BEAT_REACH_S,
    Call,
    Detection,
    detect,
    detection_key,
    mark_ecg,
    measure_span,
)
from coviewer.review.spans import Span

SAME_ONSET_S = 0.1
"""An edit also holds for an onset that another detector puts this close."""

_BLOCK_S = 1800
_CONTEXT_S = 120


@dataclass(frozen=True, eq=False)
class Analysis:
    """Review files store all of it, so that verdicts outlive the code that made them."""

    detection: Detection
    onset_edits: tuple[OnsetEdit, ...]
    beats: Beats
    quality_key: str
    flags: Flags
    """By the quality rule alone, before any threshold on the indices."""
    ecg: EcgMarks | None = None
    indices: QualityIndices | None = None

    @property
    def onsets(self) -> IntArray:
        """With the reviewer's edits, and also those that start no beat, as before a gap."""
        return _edited_onsets(self.detection.onsets, self.onset_edits, self.beats)


def quality_key(settings: Settings) -> str:
    return json.dumps({"rule": settings.quality, **asdict(settings.limits)}, sort_keys=True)


def needs_slow_pass(decisions: Decisions, earlier: Analysis | None) -> bool:
    if earlier is None or earlier.detection.key != detection_key(decisions):
        return True
    return decisions.settings.needs_indices and earlier.indices is None


def analyse(
    recording: Recording,
    decisions: Decisions,
    earlier: Analysis | None,
    progress: Progress = unreported,
    *,
    with_indices: bool = False,
    call: Call = operator.call,
) -> Analysis:
    """`with_indices` adds the quality indices even if no setting needs them."""
    settings = decisions.settings
    analysis = earlier
    if analysis is None or analysis.detection.key != detection_key(decisions):
        analysis = _detected(recording, decisions, earlier, progress, call)
    if analysis.onset_edits != decisions.onset_edits:
        analysis = _with_onset_edits(analysis, decisions, recording.abp)
    if analysis.beats.end_systole_rule != settings.end_systole:
        beats = replace(analysis.beats, end_systole_rule=settings.end_systole)
        analysis = replace(analysis, beats=beats)
    if analysis.quality_key != quality_key(settings):
        (flags,) = _everywhere(analysis.beats, _flagger(settings, analysis.ecg))
        analysis = replace(analysis, quality_key=quality_key(settings), flags=flags, indices=None)
    if analysis.indices is None and (with_indices or settings.needs_indices):
        ecg = analysis.ecg or mark_ecg(recording, settings.body, progress, call)
        indices = QualityIndices(*_everywhere(analysis.beats, _indexer(settings, ecg)))
        analysis = replace(analysis, ecg=ecg, indices=indices)
    return analysis


def _detected(
    recording: Recording,
    decisions: Decisions,
    earlier: Analysis | None,
    progress: Progress,
    call: Call,
) -> Analysis:
    """With the ECG's marks, which the verdicts consult. Another process finds them meanwhile."""
    profile = decisions.settings.body
    ecg = earlier.ecg if earlier and earlier.beats.profile == profile else None
    shares_done = [0.0, 0.0] if ecg is None and recording.ecg else [0.0]

    def report(part: int, share_done: float) -> None:
        shares_done[part] = share_done
        progress(sum(shares_done) / len(shares_done))

    mark = partial(mark_ecg, recording, profile, partial(report, 1), call)
    with ThreadPoolExecutor(1) as beside:
        marking = None if ecg or call is operator.call else beside.submit(mark)
        detection, beats = detect(recording, decisions, partial(report, 0))
        ecg = marking.result() if marking else ecg or mark()
    return Analysis(detection, (), beats, "", np.zeros(len(beats), np.uint32), ecg)


_Columns = list[np.ndarray]
_PerBeat = Callable[[Beats], _Columns]


def _flagger(settings: Settings, ecg: EcgMarks | None) -> _PerBeat:
    if settings.quality == "none":
        return lambda beats: [np.zeros(len(beats), np.uint32)]
    if settings.quality == "jsqi":
        return lambda beats: [jsqi_flags(beats, settings.limits)]
    return lambda beats: [default_flags(beats, settings.limits, ecg or NO_ECG)]


def _indexer(settings: Settings, ecg: EcgMarks) -> _PerBeat:
    def index(beats: Beats) -> _Columns:
        jsqi_bad = jsqi_flags(beats, settings.limits) != 0
        return _columns_of(quality_indices(beats, jsqi_bad, ecg.qrs_s, ecg.sqi))

    return index


def _columns_of(indices: QualityIndices) -> _Columns:
    return [getattr(indices, each.name) for each in fields(indices)]


def _everywhere(beats: Beats, compute: _PerBeat) -> _Columns:
    """In blocks of time: they bound the memory, and an edit can redo one and get the same."""
    length = round(_BLOCK_S * beats.fs_hz)
    starts = np.unique(beats.onset // length) * length if len(beats) else [0]
    parts = [_within(beats, compute, start, start + length) for start in starts]
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


def _within(beats: Beats, compute: _PerBeat, start: int, stop: int) -> _Columns:
    context = round(_CONTEXT_S * beats.fs_hz)
    around = beats[beats.starting_in(start - context, stop + context)]
    return [column[around.starting_in(start, stop)] for column in compute(around)]


def _redone(
    beats: Beats, compute: _PerBeat, old: Beats, columns: _Columns, stale: Iterable[Span]
) -> _Columns:
    """The `old` beats' columns, computed anew in each stale span. The spans are in order."""
    parts, done = [], 0
    for start, stop in stale:
        start = max(start, done)
        parts.append([column[old.starting_in(done, start)] for column in columns])
        parts.append(_within(beats, compute, start, stop))
        done = stop
    parts.append([column[old.starting_in(0, done).stop :] for column in columns])
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


def _with_onset_edits(analysis: Analysis, decisions: Decisions, abp: Channel) -> Analysis:
    edited = sorted({edit.sample for edit in {*analysis.onset_edits} ^ {*decisions.onset_edits}})
    onsets = _edited_onsets(analysis.detection.onsets, decisions.onset_edits, analysis.beats)
    old, settings = analysis.beats, decisions.settings
    beats = _remeasured(old, onsets, edited, abp)
    analysis = replace(analysis, onset_edits=decisions.onset_edits, beats=beats)
    if analysis.quality_key != quality_key(settings):
        return analysis
    reach, length = round((_CONTEXT_S + BEAT_REACH_S) * abp.fs_hz), round(_BLOCK_S * abp.fs_hz)
    nearby = [(sample - reach, sample + reach) for sample in edited]
    (flags,) = _redone(beats, _flagger(settings, analysis.ecg), old, [analysis.flags], nearby)
    # Indices that are only looked at are not worth making an edit wait for.
    if analysis.indices is None or analysis.ecg is None or not settings.needs_indices:
        return replace(analysis, flags=flags, indices=None)
    # Unlike flags they remember the distant past a little, so whole blocks are redone.
    starts = sorted({max(edge, 0) // length * length for span in nearby for edge in span})
    blocks = [(start, start + length) for start in starts]
    compute, before = _indexer(settings, analysis.ecg), _columns_of(analysis.indices)
    indices = QualityIndices(*_redone(beats, compute, old, before, blocks))
    return replace(analysis, flags=flags, indices=indices)


def _edited_onsets(detected: IntArray, edits: tuple[OnsetEdit, ...], beats: Beats) -> IntArray:
    if not edits:
        return detected
    keep, near = (
        np.ones(len(detected), bool),
        round(SAME_ONSET_S / beats.profile.speed * beats.fs_hz),
    )
    samples = np.array([edit.sample for edit in edits])
    for first, stop in detected.searchsorted(np.column_stack([samples - near, samples + near + 1])):
        keep[first:stop] = False
    inserted = np.array([edit.sample for edit in edits if edit.action == "insert"], np.int64)
    return np.insert(detected[keep], detected[keep].searchsorted(inserted), inserted)


def _remeasured(beats: Beats, onsets: IntArray, edited: list[int], abp: Channel) -> Beats:
    reach = round(BEAT_REACH_S * abp.fs_hz)
    parts, done = [], 0
    for sample in edited:
        start, stop = max(sample - reach, done), sample + reach
        parts += [
            beats[beats.starting_in(done, start)],
            measure_span(abp, onsets, start, stop, beats.profile),
        ]
        done = stop
    return Beats.joined([*parts, beats[beats.starting_in(done, abp.sample_count)]])
