"""Where the reviewer has overruled the algorithm, it is likely to be wrong in like places too."""

from dataclasses import replace
from itertools import compress

import numpy as np

from coviewer.arrays import runs_of
from coviewer.review import intervals
from coviewer.review.intervals import Intervals
from coviewer.review.likeness import Likeness
from coviewer.review.queue.doubts import decided_time
from coviewer.review.queue.place import LOOK_ALIKE, Place
from coviewer.review.result import Result
from coviewer.review.spans import Span
from coviewer.wording import time_of

_MOST_EXAMPLES = 40
_NEW_PLACES_PER_EXAMPLE = 6
_SHORTEST_S = 2.0
_CHANCE = 0.6


def overruled(result: Result) -> dict[Span, bool]:
    """The longest such spans, each with whether the algorithm had counted it."""
    decisions = result.decisions
    suspected = intervals.union(e for e in result.analysis.detection.events if e.suspected)
    own = [each for each in decisions.verdicts if each.shown and each.source == "reviewer"]
    bad = [each[:2] for each in own if each.verdict == "bad"] + [
        each[:2]
        for each in decisions.episodes
        if (each.status, each.source) == ("accepted", "reviewer")
        and decisions.kind(each.kind).is_artifact
    ]
    # The ragged edge of an event that the algorithm found is no error of its own.
    found = intervals.union(e for e in result.analysis.detection.events if not e.suspected)
    widened = np.array(bad, np.int64).reshape(-1, 2) + np.array([-1, 1])
    bad = list(compress(bad, intervals.share_in(found, widened) == 0))
    good = [each[:2] for each in own if each.verdict == "good"]
    if not bad + good:
        return {}
    counted = intervals.difference(_automatically_counted(result), suspected)
    shares = intervals.share_in(counted, bad + good)
    was_counted = np.arange(len(shares)) < len(bad)
    spans = [
        (span, bool(was))
        for span, was, share in zip(bad + good, was_counted, shares, strict=True)
        if (share >= 0.5) == was
    ]
    return dict(sorted(spans, key=lambda each: each[0][0] - each[0][1])[:_MOST_EXAMPLES])


def with_look_alikes(result: Result, places: list[Place], likeness: Likeness) -> list[Place]:
    """Like places in the queue are marked, and a few counted ones that are not in it join it."""
    if not (examples := overruled(result)):
        return places
    counted, decided = _automatically_counted(result), decided_time(result)
    for example, was_counted in examples.items():
        runs = [
            run
            for run in likeness.look_alikes(result, example) or ()
            if not (example[0] <= run[0] and run[1] <= example[1])
        ]
        if not runs:
            continue
        shares = intervals.share_in(intervals.union(runs), [place.span for place in places])
        places = [
            replace(place, is_like_overruled=True, chance=max(place.chance, _CHANCE))
            if share >= 0.5 and place.counted == was_counted
            else place
            for place, share in zip(places, shares, strict=True)
        ]
        if was_counted:
            closest = np.array(runs)[intervals.share_in(counted, runs) >= 0.5]
            places += _new_places(
                result, example, closest[:_NEW_PLACES_PER_EXAMPLE], places, decided
            )
    return places


def _new_places(
    result: Result, example: Span, runs: Intervals, known: list[Place], decided: Intervals
) -> list[Place]:
    fs_hz = result.beats.fs_hz
    taken = intervals.union(np.r_[decided, intervals.union(p.span for p in known)])
    shortest = min(_SHORTEST_S * fs_hz, (example[1] - example[0]) / 2)
    evidence = (
        f"It looks like the place at {time_of(example[0] / fs_hz, None)}, which you left out."
    )
    return [
        Place(start, end, LOOK_ALIKE, True, None, evidence, _CHANCE, is_like_overruled=True)
        for start, end in intervals.difference(intervals.union(runs), taken).tolist()
        if end - start >= shortest
    ]


def _automatically_counted(result: Result) -> Intervals:
    firsts, stops = runs_of(result.automatic_good)
    return np.column_stack([result.beats.onset[firsts], result.beats.end[stops - 1]])
