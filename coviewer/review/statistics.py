"""Pressures, rate, output and hypotension over any spans, weighted by time.

The window, the tables and the workbook all take their numbers from here.
"""

import re
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from coviewer.analysis.hypotension import hypotension_columns
from coviewer.analysis.steps import Steps, means_of_seconds
from coviewer.arrays import FloatArray
from coviewer.recording.model import Channel, Recording
from coviewer.review import intervals
from coviewer.review.analysed import analyse
from coviewer.review.result import Result, compute_result
from coviewer.review.tables import Columns
from coviewer.review.vocabulary import Spoils

_NO_LABELS: dict[str, Any] = dict.fromkeys(
    ("verdicts", "episodes", "settled", "reviewed", "onset_edits", "systole_marks"), ()
)
_channel_steps: WeakKeyDictionary[Channel, Steps] = WeakKeyDictionary()


class Spans:
    """Spans of a result, in seconds. They may overlap, and come in any order."""

    def __init__(self, result: Result, starts_s: FloatArray, ends_s: FloatArray) -> None:
        self.result, self.starts_s, self.ends_s = result, starts_s, ends_s
        self.lengths_s = np.maximum(ends_s - starts_s, 1e-9)

    def statistics(self, *, raw: bool = False) -> Columns:
        """Of what counts, or if `raw` of every beat and every sample."""
        result, timeline = self.result, self.result.timeline
        reach_s = np.array([np.floor(self.starts_s.min()), np.ceil(self.ends_s.max())])
        reach = np.rint(reach_s * result.beats.fs_hz).astype(np.int64)
        beats = result.beats[result.beats.touching(*reach)]
        spoils = np.zeros_like(timeline.spoils) if raw else timeline.spoils
        spoiled = timeline.at(spoils, beats.onset)
        whole = Steps(beats.onset_s, beats.end / beats.fs_hz, np.ones(len(beats)))

        def held(values: FloatArray, unless: Spoils) -> Steps:
            return whole._replace(value=values).only((spoiled < unless) & np.isfinite(values))

        abp = result.recording.abp
        beatless = timeline.where(~timeline.has_beats & (spoils < Spoils.EVERYTHING))
        beatless = intervals.intersection(beatless, reach[None], _stored(abp))
        pulseless = means_of_seconds(abp.read, abp.fs_hz, beatless)
        mean = Steps.joined([held(beats.mean_mmhg, Spoils.EVERYTHING), pulseless])
        uncalibrated, co_l_min = (
            held(values * np.nan if result.is_masked else values, Spoils.OUTPUT)
            for values in result.trend.output_of_beats(beats, raw=raw)
        )
        limit_mmhg = result.settings.hypotension_mmhg
        low_without_pulse = pulseless.only(pulseless.value < limit_mmhg)
        systolic = held(beats.systolic_mmhg, Spoils.PULSE)
        return {
            "systolic_mmhg": self.mean(systolic),
            "mean_mmhg": self.mean(mean),
            "diastolic_mmhg": self.mean(held(beats.diastolic_mmhg, Spoils.PULSE)),
            "rate_bpm": self.mean(held(beats.rate_bpm, Spoils.PULSE)),
            "co_l_min": self.mean(co_l_min),
            "uncalibrated": self.mean(uncalibrated),
            "good_share": self.share(whole.only(spoiled < Spoils.OUTPUT)),
            "pulse_share": self.share(systolic),
            "mean_share": self.share(mean),
            "co_share": self.share(co_l_min if result.trend.is_calibrated else uncalibrated),
            **hypotension_columns(mean, limit_mmhg, self.starts_s, self.ends_s),
            "hypotension_pulseless_s": low_without_pulse.time_s(self.starts_s, self.ends_s),
        }

    def channel_means(self) -> Columns:
        """Of every sample that is present: a verdict on the pressure says nothing of these."""
        columns = {}
        for channel, (mean_name, share_name) in other_channels(self.result.recording).items():
            if channel not in _channel_steps:
                steps = means_of_seconds(channel.read, channel.fs_hz, _stored(channel))
                _channel_steps[channel] = steps
            columns[mean_name] = self.mean(_channel_steps[channel])
            columns[share_name] = self.share(_channel_steps[channel])
        return columns

    def share(self, steps: Steps) -> FloatArray:
        return (steps.time_s(self.starts_s, self.ends_s) / self.lengths_s).round(9).clip(max=1)

    def mean(self, steps: Steps) -> FloatArray:
        """Withheld if it rests on less than `min_good_share` of a minute, or of a shorter span."""
        time_s = steps.time_s(self.starts_s, self.ends_s)
        least_s = self.result.settings.min_good_share * np.minimum(self.lengths_s, 60)
        is_enough = (time_s > 0) & (time_s.round(6) >= least_s)
        return steps.integral(self.starts_s, self.ends_s) / np.where(is_enough, time_s, np.nan)


def other_channels(recording: Recording) -> dict[Channel, tuple[str, str]]:
    """The names of each one's two columns, as in `cvp_mean_mmhg` and `cvp_share`."""
    names, taken = {}, {"raw", "rules", "good", "pulse", "mean", "co", "raw_mean", "rules_mean"}
    for channel in recording.channels:
        if channel.role == "other":
            stem = name = _as_name(channel.name) or "channel"
            number = 1
            while name in taken:
                number += 1
                name = f"{stem}_{number}"
            taken.add(name)
            unit = _as_name(channel.unit.replace("%", "percent"))
            names[channel] = f"{name}_mean_{unit}".rstrip("_"), f"{name}_share"
    return names


def by_the_rules(result: Result) -> Result:
    """What the same settings and references give without anyone's labels or onsets."""
    decisions = replace(result.decisions, **_NO_LABELS)
    if decisions == result.decisions:
        return result
    analysis = analyse(result.recording, decisions, result.analysis)
    return compute_result(result.recording, decisions, analysis, result).completed()


def _as_name(text: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", text.lower()))


def _stored(channel: Channel) -> intervals.Intervals:
    spans = channel.stored_spans
    return intervals.union([(0, channel.sample_count)] if spans is None else spans)
