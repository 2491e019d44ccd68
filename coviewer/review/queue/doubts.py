"""The places in doubt: what is left out, what the detectors suspect, and what a result leans on."""

from collections.abc import Iterator

import numpy as np

from coviewer.analysis.quality.reasons import DOUBTFUL as JUDGEMENT_CALLS
from coviewer.review import intervals
from coviewer.review.decisions import Episode
from coviewer.review.intervals import Intervals
from coviewer.review.queue.excursions import excursions
from coviewer.review.queue.place import DOUBTFUL, REFERENCE, Place
from coviewer.review.queue.unsteady import unsteady
from coviewer.review.result import Result
from coviewer.review.verdicts import NO_VERDICT, in_force

_BURST_WITHIN_S, _FEWEST_BURST_BEATS = 1.5, 3
_JOIN_WITHIN_S = 5.0
"""Bursts and proposals this close are one event. A stray beat or two does not stretch it."""
_SHORTEST_DOUBTFUL_S = 5.0
_FEWEST_DOUBTFUL_BEATS = 5
"""Fewer or briefer are left to the rules: either answer would move nothing."""
_MOSTLY = 2 / 3
_LEAST_CHANCE = 0.03
_DOUBTFUL_CHANCE = 0.3
_REFERENCE_CHANCE = 0.05


def places_in_doubt(result: Result) -> list[Place]:
    """In no order."""
    events = left_out_events(result)
    leaned_on = undecided([*excursions(result), *_behind_references(result)], events, result)
    return [*events, *_lone_proposals(result), *leaned_on]


def decided_time(result: Result) -> Intervals:
    """Reviewed, judged, or in an accepted episode that leaves something out."""
    decisions, table = result.decisions, result.episodes
    accepted = in_force(table, decisions)[0]
    episodes = np.column_stack([table.start[accepted], table.end[accepted]])
    return intervals.union(
        np.r_[intervals.union([*decisions.reviewed, *decisions.verdicts]), episodes]
    )


def undecided(places: list[Place], events: list[Place], result: Result) -> list[Place]:
    """Those of which less than half is decided. The events within are questions of their own."""
    spans, apart = [place.span for place in places], intervals.union(each.span for each in events)
    decided = intervals.share_in(intervals.difference(decided_time(result), apart), spans)
    is_open = 2 * decided < 1 - intervals.share_in(apart, spans)
    return [place for place, stays in zip(places, is_open, strict=True) if stays]


def left_out_events(result: Result) -> list[Place]:
    """Proposals and left-out beats that lie close together are one event, with all between them."""
    beats, verdicts, table = result.beats, result.verdicts, result.episodes
    proposals = [table.rows[row] for row in np.flatnonzero(_open_proposals(result)[0])]
    is_open = (verdicts.reviewer == NO_VERDICT) & ~verdicts.reviewed & ~verdicts.in_episode
    rows = np.flatnonzero(is_open & (~verdicts.good | unsteady(result.analysis)))
    adult_fs_hz = beats.fs_hz / result.settings.body.speed
    proposed = intervals.union(proposals)
    seeds = np.r_[proposed, np.column_stack([beats.onset[rows], beats.end[rows]])]
    bursts = intervals.union(seeds, round(_BURST_WITHIN_S * adult_fs_hz))
    is_burst = np.diff(beats.onset[rows].searchsorted(bursts))[:, 0] >= _FEWEST_BURST_BEATS
    is_burst |= intervals.share_in(proposed, bursts) > 0
    events = intervals.union(bursts[is_burst], round(_JOIN_WITHIN_S * adult_fs_hz))
    beat_edges = beats.onset[rows].searchsorted(events)
    proposal_edges = np.searchsorted([each.start for each in proposals], events)
    is_call = np.r_[0, np.cumsum(verdicts.flags[rows] & ~np.uint32(JUDGEMENT_CALLS) == 0)]
    beat_counts, has_proposals = np.diff(beat_edges)[:, 0], np.diff(proposal_edges)[:, 0] > 0
    left_out = np.diff(np.r_[0, np.cumsum(~verdicts.good[rows])][beat_edges])[:, 0]
    is_doubtful = left_out >= _FEWEST_DOUBTFUL_BEATS
    is_doubtful &= np.diff(events)[:, 0] >= _SHORTEST_DOUBTFUL_S * adult_fs_hz
    places = []
    for event in np.flatnonzero(has_proposals | is_doubtful):
        start, end = events[event].tolist()
        if own := proposals[slice(*proposal_edges[event])]:
            longest = max(own, key=lambda each: each.end - each.start)
            chance = max(1 - longest.chance, _LEAST_CHANCE)
            places.append(Place(start, end, longest.kind, False, longest, longest.evidence, chance))
        else:
            call_share = float(np.diff(is_call[beat_edges[event]])[0] / beat_counts[event])
            chance = max(_DOUBTFUL_CHANCE * call_share, _LEAST_CHANCE)
            good = verdicts.good[beats.starting_in(start, end)]
            counted = bool(good.mean() > _MOSTLY)
            evidence = f"The rules left out {(~good).sum():,} of its {len(good):,} beats."
            chance = _DOUBTFUL_CHANCE if counted else chance
            places.append(Place(start, end, DOUBTFUL, counted, None, evidence, chance))
    return places


def joins_an_event(episode: Episode, result: Result) -> bool:
    """The algorithm's proposals of artifact do. A model's, and an arrest, are asked about alone."""
    is_out = result.settings.count_proposals and not episode.suspected
    return is_out and episode.source != "import" and result.decisions.kind(episode.kind).is_artifact


def _open_proposals(result: Result) -> tuple[np.ndarray, np.ndarray]:
    """Those that join events, and the others. One under the reviewer's verdict is not asked."""
    table = result.episodes
    is_open, joins = table.status == "proposed", np.zeros(len(table.rows), bool)
    judged = intervals.union(result.decisions.verdicts)
    is_judged = intervals.share_in(judged, np.column_stack([table.start, table.end])) == 1
    for row in np.flatnonzero(is_open):
        episode = table.rows[row]
        is_open[row] = episode.source == "import" or not is_judged[row]
        joins[row] = joins_an_event(episode, result)
    return is_open & joins, is_open & ~joins


def _lone_proposals(result: Result) -> Iterator[Place]:
    table = result.episodes
    leaves_out = in_force(table, result.decisions)[1]
    for row in np.flatnonzero(_open_proposals(result)[1]):
        episode, counted = table.rows[row], not leaves_out[row]
        is_real = episode.chance if episode.score is None else min(max(episode.score, 0), 1)
        is_artifact = result.decisions.kind(episode.kind).is_artifact
        # Whether a pulse is really gone is for the reviewer, however sure the detector is.
        chance = (is_real if counted else 1 - is_real) if is_artifact else 0.5
        yield Place(*episode[:3], counted, episode, episode.evidence, max(chance, _LEAST_CHANCE))


def _behind_references(result: Result) -> Iterator[Place]:
    """Windows that overlap, as in a series of injections, are one place."""
    windows, fs_hz = result.trend.reference_windows, result.beats.fs_hz
    ends = np.rint(windows.time_s[windows.good_beats > 0] * fs_hz).astype(np.int64)
    starts = np.maximum(ends - round(result.settings.window_s * fs_hz), 0)
    for start, end in intervals.union(np.column_stack([starts, ends]), -1).tolist():
        evidence = "These beats are paired with a reference, and so scale the whole trend."
        yield Place(start, end, REFERENCE, True, None, evidence, _REFERENCE_CHANCE)
