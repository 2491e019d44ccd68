"""The tables that a researcher takes away: minutes, periods and events."""

import math

import numpy as np

from coviewer.arrays import FloatArray
from coviewer.recording.model import Recording
from coviewer.review.periods import baseline_rows
from coviewer.review.result import Result
from coviewer.review.statistics import Spans, by_the_rules
from coviewer.review.tables import Columns, stored_event_columns
from coviewer.wording import seconds_of_day

WHOLE_RECORD = "whole record"
COMPARED = ("systolic_mmhg", "mean_mmhg", "diastolic_mmhg", "rate_bpm", "co_l_min")
THREE_WAYS = (
    *COMPARED,
    *("hypotension_s", "hypotension_mmhg_min", "hypotension_twa_mmhg", "hypotension_spells"),
    *("good_share", "mean_share"),
)


def minute_columns(result: Result) -> Columns:
    """A row for every minute begun."""
    duration_s = result.recording.duration_s
    starts_s = 60.0 * np.arange(max(math.ceil(round(duration_s / 60, 9)), 1))
    spans = Spans(result, starts_s, np.minimum(starts_s + 60, duration_s))
    values = spans.statistics()
    del values["hypotension_twa_mmhg"], values["hypotension_spells"]
    times = {"start_s": starts_s, "clock": _clock(result.recording, starts_s)}
    return times | values | spans.channel_means()


def period_columns(result: Result) -> Columns:
    """The whole record, and then the periods in order of time."""
    periods, recording = result.decisions.periods, result.recording
    edges_s = np.array([period[:2] for period in periods], float) / recording.abp.fs_hz
    starts_s, ends_s = np.r_[[[0, recording.duration_s]], edges_s.reshape(-1, 2)].T
    names = np.array([WHOLE_RECORD, *(period.name for period in periods)], object)
    spans, rules = Spans(result, starts_s, ends_s), by_the_rules(result)
    values, unreviewed = spans.statistics(), Spans(rules, starts_s, ends_s)
    ways = {
        "raw": unreviewed.statistics(raw=True),
        "rules": values if rules is result else unreviewed.statistics(),
    }
    left_out_s = (ways["raw"]["hypotension_s"] - values["hypotension_s"]).round(6).clip(min=0)
    return {
        **{"name": names, "start_s": starts_s, "end_s": ends_s},
        "clock": _clock(recording, starts_s),
        **values,
        "hypotension_left_out_s": left_out_s,
        "hypotension_limit_mmhg": np.full(len(names), result.settings.hypotension_mmhg),
        **_changes(values, names, [None, *baseline_rows(result.decisions)]),
        **{f"{way}_{name}": each[name] for way, each in ways.items() for name in THREE_WAYS},
        **spans.channel_means(),
    }


def event_columns(result: Result) -> Columns:
    columns = stored_event_columns(result)
    return columns | {"clock": _clock(result.recording, columns["time_s"])}


TABLES = {"minutes": minute_columns, "periods": period_columns, "events": event_columns}


def _changes(values: Columns, names: np.ndarray, baselines: list[int | None]) -> Columns:
    """`baselines` count among the periods, which follow the whole record's row."""
    rows = np.array([0 if row is None else row + 1 for row in baselines])

    def of_baseline(column: FloatArray) -> FloatArray:
        return np.where(rows > 0, column[rows], np.nan)

    # An unknown factor cancels out of a relative change.
    output = values["co_l_min" if np.isfinite(values["co_l_min"]).any() else "uncalibrated"]
    before = of_baseline(output)
    return {
        "baseline": np.where(rows > 0, names[rows], ""),
        **{f"change_{name}": values[name] - of_baseline(values[name]) for name in COMPARED},
        "change_co_percent": 100 * (output / np.where(before > 0, before, np.nan) - 1),
    }


def _clock(recording: Recording, times_s: FloatArray) -> np.ndarray:
    """The time of day, or nothing if the recording does not say when it began."""
    if (start := recording.start_time) is None:
        return np.full(len(times_s), "", object)
    start_s = seconds_of_day(start)
    # An event lies on a sample, which may be just short of the second that was typed.
    seconds = np.floor(start_s + times_s + 0.5 / recording.abp.fs_hz).astype(np.int64) % 86400
    texts = [f"{each // 3600:02}:{each // 60 % 60:02}:{each % 60:02}" for each in seconds.tolist()]
    return np.array(texts, object)
