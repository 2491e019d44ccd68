"""What a lesson may ask the learner to do in the window, and how to tell that it is done."""

from dataclasses import dataclass

from coviewer.review import editing, episode_editing
from coviewer.review.decisions import Decisions
from coviewer.review.result import Result
from coviewer.review.spans import Span, span_between

_ENOUGH = 0.8
"""The share of a span's beats that must be in or out."""
_STRAY_BEATS, _STRAY_SHARE = 4, 0.3
"""Beats outside the span that may change too: a few, and a share of those inside."""


@dataclass(frozen=True)
class Click:
    """Put the cursor in a span."""

    start_s: float
    end_s: float

    @property
    def middle_s(self) -> float:
        return (self.start_s + self.end_s) / 2

    def is_hit(self, time_s: float) -> bool:
        return self.start_s <= time_s <= self.end_s


@dataclass(frozen=True)
class Gate:
    """Let a span's beats in, or keep them out, by verdicts or by episodes."""

    start_s: float
    end_s: float
    counts: bool

    def is_done(self, before: Result, now: Result) -> bool:
        (good, inside, good_outside), was_good_outside = self._tally(now), self._tally(before)[2]
        as_asked = good if self.counts else inside - good
        strays = abs(good_outside - was_good_outside)
        return as_asked >= _ENOUGH * inside and strays <= _STRAY_BEATS + _STRAY_SHARE * inside

    def solved(self, before: Result) -> Decisions:
        """By deciding on the episode that matches the span or, failing one, by verdict."""
        span, decisions = self._span(before), before.decisions
        for episode in before.episodes.touching(*span):
            shared = min(episode.end, span[1]) - max(episode.start, span[0])
            is_about_it = shared >= _ENOUGH * max(span[1] - span[0], episode.end - episode.start)
            if not (is_about_it and decisions.kind(episode.kind).rejects_beats):
                continue
            if self.counts and episode.status != "rejected":
                return episode_editing.dismiss(decisions, episode)
            if not self.counts and episode.status != "accepted":
                return episode_editing.accept(before, episode)
        return editing.set_verdict(decisions, span, "good" if self.counts else "bad")

    def _span(self, result: Result) -> Span:
        return span_between(result.recording.abp, self.start_s, self.end_s)

    def _tally(self, result: Result) -> tuple[int, int, int]:
        """Good beats inside, all beats inside, and good beats outside."""
        inside = result.verdicts.good[result.beats.starting_in(*self._span(result))]
        good = int(inside.sum())
        return good, len(inside), int(result.verdicts.good.sum()) - good


@dataclass(frozen=True)
class Choose:
    """Change a setting."""

    setting: str
    value: object

    def is_done(self, _before: Result, now: Result) -> bool:
        return bool(now.settings.flat()[self.setting] == self.value)

    def solved(self, before: Result) -> Decisions:
        return editing.configure(before.decisions, **{self.setting: self.value})


Task = Click | Gate | Choose
