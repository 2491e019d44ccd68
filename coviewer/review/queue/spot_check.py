"""Places drawn at random from the counted time that nobody has seen, and what they prove."""

from typing import NamedTuple

import numpy as np

from coviewer.review import intervals
from coviewer.review.queue.place import SPOT_CHECK, Place
from coviewer.review.result import Result
from coviewer.review.timeline import ALGORITHM

PLACE_S = 8.0
_COUNTED_S_PER_PLACE = 180
_PAGE = 12
_MOST_PAGES = 5
_LEAST_COUNTED_SHARE = 0.5
_CONFIDENCE = 0.95


class Finding(NamedTuple):
    places: int
    with_artifact: int

    @property
    def upper_bound(self) -> float:
        """On the share of such places that hold artifact, one-sided, by Clopper and Pearson."""
        if not self.with_artifact:
            return 1 - (1 - _CONFIDENCE) ** (1 / self.places) if self.places else 1.0
        if self.with_artifact == self.places:
            return 1.0
        from scipy.special import betaincinv

        sound = self.places - self.with_artifact
        return float(betaincinv(self.with_artifact + 1, sound, _CONFIDENCE))


def spot_check_places(result: Result) -> list[Place]:
    """The draw is fixed by the recording's length, so undo and reopening do not redraw it."""
    abp, decisions = result.recording.abp, result.decisions
    length = max(round(PLACE_S * abp.fs_hz / result.settings.body.speed), 1)
    starts = length * np.random.default_rng(abp.sample_count).permutation(
        abp.sample_count // length
    )
    spans = np.column_stack([starts, starts + length])
    # By the rules alone, or else each place that is left out would shrink the check.
    counted_s = float(result.beats.period_s[result.automatic_good].sum())
    pages = min(max(round(counted_s / _COUNTED_S_PER_PLACE / _PAGE), 1), _MOST_PAGES)
    seen = intervals.union(each for each in decisions.reviewed if not each.in_outline)
    is_drawable = intervals.share_in(result.timeline.output_counts, spans) >= _LEAST_COUNTED_SHARE
    is_drawable &= intervals.share_in(seen, spans) < 0.5
    drawn = spans[is_drawable][: max(pages * _PAGE - len(decisions.spot_checks), 0)]
    evidence = "Drawn at random from the counted time that you have not seen."
    return [Place(start, end, SPOT_CHECK, True, None, evidence) for start, end in drawn.tolist()]


def finding(result: Result) -> Finding:
    """A place holds artifact if it was answered so, or if the reviewer has left any of it out."""
    checks, timeline = result.decisions.spot_checks, result.timeline
    by_hand = timeline.where(timeline.is_artifact & (timeline.source != ALGORITHM))
    shares = intervals.share_in(by_hand, [each[:2] for each in checks])
    found = [each.verdict == "bad" or share > 0 for each, share in zip(checks, shares, strict=True)]
    return Finding(len(checks), int(sum(found)))
