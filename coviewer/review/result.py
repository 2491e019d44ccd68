"""Everything that follows from a recording and a set of decisions. Immutable, so thread-safe."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from coviewer.analysis.beats.marked_systole import MarkedBeats, follow_marks
from coviewer.analysis.beats.table import Beats
from coviewer.analysis.cuff import Comparison, compare, with_cuff_evidence
from coviewer.analysis.episode_kinds import BALLOON_PUMP
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.profiles import Suggestion, sampling_warning, suggest_profile
from coviewer.analysis.quality.explanations import explain
from coviewer.analysis.quality.reasons import Reason
from coviewer.analysis.settings import Settings
from coviewer.analysis.trend import Trend, compute_trend
from coviewer.analysis.windows import JudgedBeats
from coviewer.arrays import BoolArray
from coviewer.recording.model import Recording
from coviewer.recording.pulsing import typical_pulse
from coviewer.review.analysed import Analysis
from coviewer.review.decisions import Decisions, Episode
from coviewer.review.episodes import EpisodeTable, is_in_force, standing_episodes
from coviewer.review.timeline import Timeline, compute_timeline
from coviewer.review.verdicts import VERDICT_NAMES, Verdicts, automatic_good, judge, touched_by


@dataclass(frozen=True, eq=False)
class Result:
    recording: Recording
    decisions: Decisions
    analysis: Analysis
    marked: MarkedBeats
    episodes: EpisodeTable
    verdicts: Verdicts
    trend: Trend
    is_masked: bool = False
    """Made for a blind reviewer, by `blind.masked`."""

    @property
    def beats(self) -> Beats:
        return self.marked.beats

    @property
    def settings(self) -> Settings:
        return self.decisions.settings

    @cached_property
    def timeline(self) -> Timeline:
        """The verdict on every sample."""
        length = self.recording.abp.sample_count
        return compute_timeline(self.beats, self.verdicts, self.episodes, self.decisions, length)

    @cached_property
    def automatic_good(self) -> BoolArray:
        return automatic_good(self.analysis, self.decisions)

    @cached_property
    def cuff_comparisons(self) -> list[Comparison]:
        """One for each cuff reading. A blind reviewer gets none."""
        good = np.zeros(len(self.beats), bool) if self.is_masked else self.verdicts.good
        return [compare(cuff, self.beats, good) for cuff in self.decisions.cuffs]

    @property
    def suggestion(self) -> Suggestion | None:
        """A profile that fits the recording better than the chosen one."""
        pulse, settings = typical_pulse(self.recording.abp), self.settings
        return suggest_profile(settings.body, pulse.rate_bpm, pulse.mean_mmhg, settings.age)

    @property
    def notices(self) -> list[str]:
        """What keeps the result from being of use."""
        if self.is_masked:
            return []
        if suggestion := self.suggestion:
            return [suggestion.words]
        coarse = sampling_warning(self.settings.body, self.beats.fs_hz)
        return [*filter(None, [coarse]), *self._why_no_output()]

    def _why_no_output(self) -> list[str]:
        if not len(self.beats):
            name = self.recording.abp.name
            return [f"No beats were found in {name}. Check that it is a pulsing arterial pressure."]
        if not self.verdicts.good.any():
            episode = self.rejecting_episode(len(self.beats) // 2)
            if episode and episode.kind == BALLOON_PUMP:
                return ["Cardiac output is withheld under a balloon pump. The pressures count."]
            return ["No beat is good, so there is no cardiac output. Each beat gives its reason."]
        windows = self.trend.windows
        refusals = [reason for reason in windows.refusal if reason]
        if refusals and np.isnan(windows.value).all():
            return [f"{self.settings.estimator} gives no value: {refusals[0].rstrip('.')}."]
        return []

    def completed(self, go_on: Callable[[float], bool] = lambda _share: True) -> Result:
        """With the slow estimator run, for as long as `go_on` allows."""
        return self if self.trend.is_complete else replace(self, trend=self.trend.completed(go_on))

    def rejecting_episode(self, row: int) -> Episode | None:
        """The episode that rejects this beat, if one does. An accepted one comes first."""
        if not self.verdicts.in_episode[row]:
            return None
        touching = self.episodes.touching(int(self.beats.onset[row]), int(self.beats.end[row]))
        counted = [
            episode
            for episode in touching
            if is_in_force(episode) and self.decisions.kind(episode.kind).rejects_beats
        ]
        return min(counted, key=lambda episode: episode.status)

    def reasons(self, row: int) -> list[str]:
        """What the quality indices hold against a beat, in words."""
        flags, settings = int(self.verdicts.flags[row]), self.settings
        thresholds = Reason.LOW_ABPSQI | Reason.LOW_HRSQI
        reasons = explain(self.beats, row, flags & ~int(thresholds), settings.limits)
        if (indices := self.analysis.indices) is not None:
            if flags & Reason.LOW_ABPSQI:
                reasons.append(f"ABPSQI {indices.abpsqi[row]:.2f}, under {settings.min_abpsqi:g}")
            if flags & Reason.LOW_HRSQI:
                reasons.append(f"HRSQI {indices.hrsqi[row]:.2f}, under {settings.min_hrsqi:g}")
        return reasons

    def verdict_of(self, row: int) -> tuple[str, str]:
        """A beat's final verdict, and who or what decided it."""
        if code := self.verdicts.reviewer[row]:
            return VERDICT_NAMES[code], "the reviewer's verdict"
        if episode := self.rejecting_episode(row):
            title = self.decisions.kind(episode.kind).title.lower()
            return "bad", f"the {episode.status} {title} episode"
        if self.verdicts.blind[row]:
            return "good", "the blind review"
        return "good" if self.verdicts.good[row] else "bad", "the quality indices"


def compute_result(
    recording: Recording, decisions: Decisions, analysis: Analysis, earlier: Result | None = None
) -> Result:
    """The quick stages. `earlier` only saves work; a slow estimator waits for `completed`."""
    if earlier and earlier.analysis.detection is not analysis.detection:
        earlier = None
    if earlier and _same_episodes(earlier, decisions, analysis):
        episodes = earlier.episodes
    else:
        episodes = standing_episodes(
            _events(analysis, decisions), decisions, earlier.episodes if earlier else None
        )
    verdicts = judge(analysis, episodes, decisions)
    marked = _marked(recording, decisions, analysis, earlier)
    settings, indices = decisions.settings, analysis.indices
    fused = indices.fused_rate_bpm if indices and settings.rate_source == "fused" else None
    enabled = [reference[:2] for reference in decisions.references if reference.enabled]
    times_s, references_l_min = np.array(enabled, float).reshape(-1, 2).T
    arrests = episodes.without_pulse
    pulseless = touched_by(analysis.beats, episodes.start[arrests], episodes.end[arrests])
    trend = compute_trend(
        JudgedBeats(
            marked.beats, verdicts.good, recording.abp.read, fused, pulseless & ~verdicts.good
        ),
        settings,
        recording.duration_s,
        times_s,
        references_l_min,
        earlier.trend if earlier else None,
    )
    return Result(recording, decisions, analysis, marked, episodes, verdicts, trend)


def _marked(
    recording: Recording, decisions: Decisions, analysis: Analysis, earlier: Result | None
) -> MarkedBeats:
    marks = decisions.systole_marks
    same_beats = earlier and earlier.analysis.beats is analysis.beats
    if earlier and same_beats and earlier.decisions.systole_marks == marks:
        return earlier.marked
    return follow_marks(analysis.beats, [mark.sample for mark in marks], recording.abp.read)


def _events(analysis: Analysis, decisions: Decisions) -> Sequence[LineEvent]:
    events = analysis.detection.events
    if not decisions.cuffs:
        return events
    good = automatic_good(analysis, decisions)
    return with_cuff_evidence(events, decisions.cuffs, analysis.beats, good)


def _same_episodes(earlier: Result, now: Decisions, analysis: Analysis) -> bool:
    then = earlier.decisions
    same_beats = earlier.analysis is analysis and then.choices is now.choices
    same_beats &= then.vocabulary is now.vocabulary
    same_cuff_evidence = then.cuffs == now.cuffs and (same_beats or not now.cuffs)
    return then.episodes is now.episodes and then.settled is now.settled and same_cuff_evidence
