"""The episodes that stand: the reviewer's, and the algorithm's proposals that are still open."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from coviewer.analysis.episode_kinds import NO_PULSE
from coviewer.analysis.line.line_event import LineEvent
from coviewer.arrays import IntArray
from coviewer.review.decisions import Decisions, Episode, Settled
from coviewer.review.history import Change, shared_ends, with_change


class EpisodeTable:
    """In time order, rejected ones too. Episodes of different kinds may overlap."""

    def __init__(self, episodes: Iterable[Episode], earlier: "EpisodeTable | None" = None) -> None:
        """`earlier` only saves work: the columns of the rows that it shares are copied."""
        self.rows = rows = tuple(sorted(episodes))
        head, tail = shared_ends(earlier.rows, rows) if earlier else (0, 0)

        def column(name: str, dtype: type) -> np.ndarray:
            values = [getattr(row, name) for row in rows[head : len(rows) - tail]]
            fresh: np.ndarray = np.array(values, dtype)
            known = getattr(earlier, name) if earlier else fresh
            return np.concatenate([known[:head], fresh, known[len(known) - tail :]])

        self.start, self.end = column("start", np.int64), column("end", np.int64)
        self.kind, self.status = column("kind", object), column("status", object)
        self.suspected = column("suspected", bool)

    @cached_property
    def without_pulse(self) -> IntArray:
        """The places of the no-pulse episodes that are in force."""
        places = np.flatnonzero(self.kind == NO_PULSE)
        return places[np.array([is_in_force(self.rows[place]) for place in places], bool)]

    def places_touching(self, start: int, stop: int) -> IntArray:
        return np.flatnonzero((self.start < stop) & (self.end > start))

    def touching(self, start: int, stop: int) -> list[Episode]:
        return [self.rows[row] for row in self.places_touching(start, stop)]

    def __contains__(self, episode: Episode) -> bool:
        return episode in self.touching(episode.start, episode.end)

    @property
    def line_events(self) -> list[LineEvent]:
        """What the fidelity search should know of."""
        return [LineEvent(*row[:3]) for row in self.rows if is_in_force(row)]


def is_in_force(episode: Episode) -> bool:
    """Accepted, or proposed on more than a suspicion."""
    return episode.status == "accepted" or (episode.status == "proposed" and not episode.suspected)


def as_proposal(event: LineEvent) -> Episode:
    found = event.evidence, float(event.chance), bool(event.suspected)
    return Episode(
        int(event.start), int(event.end), event.kind, "proposed", "algorithm", "", *found
    )


def standing_episodes(
    events: Sequence[LineEvent], decisions: Decisions, earlier: EpisodeTable | None = None
) -> EpisodeTable:
    """A new analysis does not propose what was settled, nor what the reviewer has mostly marked."""
    settled = {
        event for span, event in _overlaps(decisions.settled, events) if is_same_event(span, event)
    }
    marked = {
        event
        for episode, event in _overlaps(decisions.episodes, events)
        if episode.kind == event.kind and 2 * _shared(episode, event) >= event.end - event.start
    }
    proposals = [as_proposal(event) for event in {*events} - settled - marked]
    return EpisodeTable(with_change(decisions.episodes, Change((), tuple(proposals))), earlier)


def is_same_event(one: Settled | Episode, other: LineEvent | Episode) -> bool:
    """Of one kind, and sharing half of the shorter: a new analysis moves the edges a little."""
    shorter = min(one.end - one.start, other.end - other.start)
    return one.kind == other.kind and 2 * _shared(one, other) >= shorter


def _shared(one: Settled | Episode, other: LineEvent | Episode) -> int:
    return min(one.end, other.end) - max(one.start, other.start)


def _overlaps(
    spans: Sequence[Settled | Episode], events: Sequence[LineEvent]
) -> Iterator[tuple[Settled | Episode, LineEvent]]:
    """Each span with the events that may overlap it. The events are in order."""
    starts = np.array([event.start for event in events], np.int64)
    latest_end = np.maximum.accumulate(np.array([event.end for event in events], np.int64))
    firsts = latest_end.searchsorted([span.start for span in spans], side="right")
    stops = starts.searchsorted([span.end for span in spans])
    for place in np.flatnonzero(firsts < stops).tolist():
        for event in events[firsts[place] : stops[place]]:
            yield spans[place], event
