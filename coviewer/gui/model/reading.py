"""The figures of one moment, as on a monitor: each with its evidence, or why it is withheld."""

import math
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.haemodynamics import stroke_volume_ml
from coviewer.analysis.windows import Estimates, JudgedBeats, estimate, window_length_s
from coviewer.gui.model.shown_output import shown_output
from coviewer.gui.model.workspace import Workspace
from coviewer.review.episodes import is_in_force
from coviewer.review.result import Result
from coviewer.review.vocabulary import Spoils
from coviewer.wording import duration, pressures

_UNKNOWN = "–"
_LEAST_PAUSE_S = 3.0
_LEVEL_S = 1.0


class Figure(NamedTuple):
    name: str
    value: str
    unit: str = ""


class Reading(NamedTuple):
    flows: tuple[Figure, ...]
    """Cardiac output, and stroke volume if that is known."""
    remark: str
    """What stands behind the output, or why there is none."""
    vitals: tuple[Figure, ...] = ()

    @property
    def has_output(self) -> bool:
        return self.flows[0].value != _UNKNOWN

    @property
    def text(self) -> str:
        figures = (" ".join(figure).strip() for figure in (*self.flows, *self.vitals))
        return f"{', '.join(figures)}; {self.remark}"


_vitals_by_row: WeakKeyDictionary[Result, dict[int, tuple[Figure, ...]]] = WeakKeyDictionary()


def reading_here(workspace: Workspace) -> Reading:
    """At the cursor, or in the middle of the view."""
    result, time_s = workspace.result, workspace.here_s
    if result is None or workspace.is_blind:
        remark = "hidden in blind mode" if workspace.is_blind else "not analysed yet"
        return Reading((Figure("CO", _UNKNOWN),), remark)
    sample = round(time_s * result.beats.fs_hz)
    # The window's beats may be recent enough for the trend, but they say nothing of this moment.
    if (since := _start_of_arrest(result, sample)) is not None:
        since_s = since / result.beats.fs_hz
        so_far = duration(max(time_s - since_s, 0))
        remark = f"no pulse for {so_far}, since {workspace.time_text(since_s)}"
        return Reading(_withheld(workspace, time_s), remark, _level(workspace, sample))
    row, known = result.trend.row_at(time_s), _vitals_by_row.setdefault(result, {})
    if row not in known:
        known[row] = _vitals(result, row)
    vitals = _level(workspace, sample) if _is_in_pause(result, sample) else known[row]
    return Reading(*_output(workspace, row, sample), vitals)


def _start_of_arrest(result: Result, sample: int) -> int | None:
    """Of the no-pulse episode here, unless the reviewer has called this very beat good."""
    episodes, arrests = result.episodes, result.episodes.without_pulse
    if not len(arrests):
        return None
    here = arrests[(episodes.start[arrests] <= sample) & (sample <= episodes.end[arrests])]
    if not len(here) or result.verdicts.good[result.beats.touching(sample, sample + 1)].any():
        return None
    return int(episodes.start[here[0]])


def _withheld(workspace: Workspace, time_s: float) -> tuple[Figure, ...]:
    return (Figure("CO", _UNKNOWN, f"none at {workspace.time_text(time_s)}"),)


def _output(workspace: Workspace, row: int, sample: int) -> tuple[tuple[Figure, ...], str]:
    result = workspace.analysed
    trend, windows, output = result.trend, result.trend.windows, shown_output(result.trend)
    end_s, value = float(trend.time_s[row]), output.gated[row]
    if not math.isfinite(value):
        return _withheld(workspace, end_s), _cause(result, row, sample) + trend.why_none(row)
    flows = [Figure("CO", output.text(value), "L/min")]
    if output.is_calibrated:
        stroke_ml = float(stroke_volume_ml(value, windows.rate_bpm[row]))
        flows.append(Figure("SV", f"{stroke_ml:.{0 if stroke_ml >= 10 else 2}f}", "mL"))
    else:
        flows = [flows[0]._replace(unit="% from its median")]
    beats = f"{windows.good_beats[row]} of {windows.beats[row]} beats"
    share = f"{windows.good_share[row]:.0%} of {duration(min(_window_s(result), end_s))}"
    return tuple(flows), f"at {workspace.time_text(end_s)}: {beats}, {share}"


def _cause(result: Result, row: int, sample: int) -> str:
    """The episode here, if a lack of good beats is why there is no value."""
    if not result.trend.windows.shortfall[row]:
        return ""
    for episode in result.episodes.touching(sample, sample + 1):
        kind = result.decisions.kind(episode.kind)
        if is_in_force(episode) and kind.rejects_beats:
            return f"{kind.title.lower()}: "
    return ""


def _window_s(result: Result) -> float:
    return window_length_s(ESTIMATORS[next(iter(result.trend.gated))], result.settings)


def _is_in_pause(result: Result, sample: int) -> bool:
    beats = result.beats
    after = int(beats.onset.searchsorted(sample, side="right"))
    start = beats.end[after - 1] if after else 0
    end = beats.onset[after] if after < len(beats) else result.recording.abp.sample_count
    return bool(start <= sample and end - start >= _LEAST_PAUSE_S * beats.fs_hz)


def _level(workspace: Workspace, sample: int) -> tuple[Figure, ...]:
    """The pressure itself, where there is no beat to measure."""
    assert workspace.document
    abp, timeline = workspace.state.recording.abp, workspace.analysed.timeline
    reach = round(_LEVEL_S * abp.fs_hz / 2)
    pressure = workspace.document.pyramid(abp).samples(max(sample - reach, 0), sample + reach + 1)
    if np.isnan(pressure).all():
        return (Figure("Pressure", _UNKNOWN, "no signal here"),)
    is_artifact = timeline.at(timeline.is_artifact, np.array(sample))
    unit = "mmHg, artifact" if is_artifact else "mmHg, no beats"
    return (Figure("Pressure", f"{np.nanmean(pressure):z.0f}".replace("-", "−"), unit),)


def _vitals(result: Result, row: int) -> tuple[Figure, ...]:
    """Of the good beats, or else of those whose episode spoils only a part of them."""
    windows, at, timeline, fs_hz = result.trend.windows, row, result.timeline, result.beats.fs_hz
    end_s = windows.time_s[row]
    runs = timeline.touching(int((end_s - _window_s(result)) * fs_hz), int(end_s * fs_hz))
    spoils = timeline.spoils[runs].tolist()
    if windows.shortfall[row] and Spoils.OUTPUT in spoils:
        windows, at = _averages(result, row, Spoils.PULSE), 0
    if not windows.shortfall[at]:
        levels = windows.systolic_mmhg[at], windows.diastolic_mmhg[at], windows.mean_mmhg[at]
        return (
            Figure("ABP", pressures(*levels), "mmHg"),
            Figure("HR", f"{windows.rate_bpm[at]:.0f}", "bpm"),
        )
    if Spoils.PULSE in spoils:
        (mean_mmhg,) = _averages(result, row, Spoils.EVERYTHING).mean_mmhg
        if math.isfinite(mean_mmhg):
            return (Figure("MAP", f"{mean_mmhg:.0f}", "mmHg; only the mean counts here"),)
    return Figure("ABP", _UNKNOWN), Figure("HR", _UNKNOWN)


def _averages(result: Result, row: int, unless: Spoils) -> Estimates:
    """One window, under the trend's rules of evidence, of the beats that are less spoiled."""
    ends_s, timeline = result.trend.time_s[row : row + 1], result.timeline
    settings = replace(result.settings, window_s=_window_s(result))
    first, stop = (np.r_[ends_s - settings.window_s, ends_s] * result.beats.fs_hz).astype(int)
    beats = result.beats[result.beats.touching(first, stop)]
    counts = timeline.at(timeline.spoils, beats.onset) < unless
    judged = JudgedBeats(beats, counts, result.recording.abp.read)
    return estimate(ESTIMATORS["map"], judged, settings, ends_s)
