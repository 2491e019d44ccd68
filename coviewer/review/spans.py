"""Spans of samples: from users' seconds, from beats, and as sets that do not overlap."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from contextlib import suppress
from numbers import Real
from operator import itemgetter
from typing import TypeVar

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.arrays import IntArray
from coviewer.errors import CoviewerError
from coviewer.recording.model import Channel
from coviewer.review.decisions import Reviewed, Verdict
from coviewer.wording import counted, duration

Span = tuple[int, int]
_Row = TypeVar("_Row", Verdict, Reviewed)

_LEAD_S = 0.12
"""A beat's span starts this early, so that it still holds an onset that moves a little."""


def as_number(what: str, value: object) -> float:
    with suppress(OverflowError):
        if isinstance(value, Real) and not isinstance(value, bool) and not math.isnan(value):
            return float(value)
    raise CoviewerError(f"{what} is {value!r}. Give a number.")


def sample_at(abp: Channel, time_s: float) -> int:
    time_s, duration_s = as_number("The time", time_s), abp.sample_count / abp.fs_hz
    if not 0 <= time_s <= duration_s:
        raise CoviewerError(
            f"{time_s:g} s lies outside the recording. Give a time from 0 to {duration_s:g} s."
        )
    return min(round(time_s * abp.fs_hz), abp.sample_count - 1)


def span_between(abp: Channel, one_s: float, other_s: float) -> Span:
    """The ends may come in either order, and may overshoot the recording."""
    duration_s = abp.sample_count / abp.fs_hz
    times_s = sorted([as_number("The start", one_s), as_number("The end", other_s)])
    start, end = (round(min(max(time_s, 0), duration_s) * abp.fs_hz) for time_s in times_s)
    if start == end:
        raise CoviewerError(
            f"The span from {times_s[0]:g} to {times_s[1]:g} s holds no sample. "
            f"Give two different times from 0 to {duration_s:g} s."
        )
    return start, end


def span_of_beats(beats: Beats, first: int, stop: int) -> Span:
    """A span in which exactly these rows start."""
    lead = round(_LEAD_S * beats.fs_hz)
    earliest = int(beats.onset[first - 1]) + 1 if first else 0
    start = max(int(beats.onset[first]) - lead, earliest)
    return start, max(int(beats.end[stop - 1]) - lead, int(beats.onset[stop - 1]) + 1)


def spans_of_beats(beats: Beats, rows: IntArray) -> list[Span]:
    """A span for each unbroken run of these rows, which are in order."""
    breaks = np.flatnonzero(beats.end[rows[:-1]] != beats.onset[rows[1:]]) + 1
    runs = np.split(rows, breaks) if len(rows) else []
    return [span_of_beats(beats, int(run[0]), int(run[-1]) + 1) for run in runs]


def span_of_touched_beats(beats: Beats, span: Span) -> Span:
    """A dragged span, widened or trimmed to the beats that it was meant to cover."""
    slack = min(round(_LEAD_S * beats.fs_hz), (span[1] - span[0] - 1) // 2)
    start, end = span[0] + slack, span[1] - slack
    rows = beats.touching(start, end)
    if rows.start == rows.stop:
        return span
    whole = span_of_beats(beats, rows.start, rows.stop)
    return (
        whole[0] if beats.onset[rows.start] <= start else span[0],
        whole[1] if beats.end[rows.stop - 1] >= end else span[1],
    )


def span_in_words(beats: Beats, span: Span) -> str:
    """What a verdict on it would judge: "3 beats", "6.0 s without beats", or both."""
    rows, touched = beats.starting_in(*span), beats.touching(*span)
    covered = (beats.end[touched].clip(*span) - beats.onset[touched].clip(*span)).sum()
    count, bare_s = rows.stop - rows.start, (span[1] - span[0] - covered) / beats.fs_hz
    parts = [counted(count, "beat")] if count else []
    if bare_s > 2 * _LEAD_S or not parts:
        parts.append(f"{duration(bare_s)} without beats")
    return " and ".join(parts)


def cleared(rows: Iterable[_Row], start: int, end: int) -> list[_Row]:
    kept = []
    for row in rows:
        if row.end <= start or row.start >= end:
            kept.append(row)
            continue
        if row.start < start:
            kept.append(row._replace(end=start))
        if row.end > end:
            kept.append(row._replace(start=end))
    return kept


def touching(rows: Sequence[_Row], start: int, end: int) -> slice:
    """Of rows in order and apart, those that overlap the span or share an edge with it."""
    return slice(
        bisect_left(rows, start, key=itemgetter(1)), bisect_right(rows, end, key=itemgetter(0))
    )


def painted(rows: Iterable[_Row], *added: _Row) -> tuple[_Row, ...]:
    """Each added row replaces what lies under it, and joins the like rows that it touches.

    `rows` are in order and apart.
    """
    ordered = list(rows)
    for new in added:
        place = touching(ordered, new.start, new.end)
        near = cleared(ordered[place], new.start, new.end)
        alike = [row for row in near if row[2:] == new[2:]] + [new]
        whole = new._replace(start=min(r.start for r in alike), end=max(r.end for r in alike))
        ordered[place] = sorted([row for row in near if row not in alike] + [whole])
    return tuple(ordered)
