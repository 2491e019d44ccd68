"""Drawing, changing, accepting and rejecting episodes."""

from collections.abc import Iterable

from coviewer.analysis.episode_kinds import DAMPING, FLUSH
from coviewer.analysis.line.fidelity import FidelitySearch, FidelitySettings, search_fidelity
from coviewer.analysis.line.line_event import LineEvent
from coviewer.errors import CoviewerError
from coviewer.review.decisions import Decisions, Episode, Settled
from coviewer.review.editing import with_rows
from coviewer.review.episodes import as_proposal, is_same_event
from coviewer.review.result import Result

_SHORTEST_REMAINDER_S = 0.25
_FLUSH_SLACK_S = 30


def checked_kind(decisions: Decisions, kind: object) -> str:
    names = [each.name for each in decisions.kinds]
    if not isinstance(kind, str) or kind not in names:
        raise CoviewerError(
            f"{kind!r} is not in this review's vocabulary. Choose one of: {', '.join(names)}."
        )
    return kind


def draw(result: Result, episode: Episode, instead_of: Episode | None = None) -> Decisions:
    """Add an accepted episode. It absorbs those of its kind that it overlaps; others stay.

    A flush also proposes the damped stretch before it, if the fidelity search finds a new one.
    """
    episode = drawn_as(result, episode, instead_of)
    overlapped = [
        other
        for other in result.episodes.touching(episode.start, episode.end)
        if other.kind == episode.kind and other != instead_of
    ]
    remainders = [piece for other in overlapped for piece in _remainder(result, other, episode)]
    gone = [*overlapped, instead_of] if instead_of else overlapped
    proposed = _damping_before(result, episode) if episode.kind == FLUSH else []
    return swap(result.decisions, gone, [episode, *remainders, *proposed])


def drawn_as(result: Result, episode: Episode, instead_of: Episode | None = None) -> Episode:
    """The episode that `draw` will leave, once merged with the accepted ones of its kind."""
    if instead_of and episode[:3] != instead_of[:3]:
        # What the detector saw does not describe another span or kind.
        episode = Episode(*episode[:3], source=episode.source, note=episode.note)
    notes = [episode.note]
    for other in result.episodes.touching(episode.start, episode.end):
        if other.kind == episode.kind and other.status == "accepted" and other != instead_of:
            start, end = min(episode.start, other.start), max(episode.end, other.end)
            episode = episode._replace(start=start, end=end)
            notes.append(other.note)
    note = "; ".join(dict.fromkeys(filter(None, notes)))
    return episode._replace(status="accepted", note=note)


def accept(result: Result, episode: Episode) -> Decisions:
    merged = drawn_as(result, episode, episode)
    absorbed = [
        other
        for other in result.episodes.touching(merged.start, merged.end)
        if other.kind == merged.kind and other.status == "accepted"
    ]
    return swap(result.decisions, [episode, *absorbed], [merged])


def dismiss(decisions: Decisions, episode: Episode) -> Decisions:
    """A proposal is kept as rejected, so that it can be restored. A drawn episode just goes."""
    was_proposed = episode.source in ("algorithm", "import")
    return swap(decisions, [episode], [episode._replace(status="rejected")] if was_proposed else [])


def swap(decisions: Decisions, old: Iterable[Episode], new: Iterable[Episode]) -> Decisions:
    """The algorithm's proposals among `old` are settled, and so do not come back."""
    old, stored = list(old), decisions.episodes
    settled = [Settled(*episode[:3]) for episode in old if episode not in stored]
    if settled:
        decisions = with_rows(decisions, "settled", add=settled)
    return with_rows(decisions, "episodes", remove=old, add=new)


def flush_of(result: Result, episode: Episode) -> Episode | None:
    """The episode itself if it is a flush, else the last flush at its end."""
    if episode.kind == FLUSH:
        return episode
    slack = round(_FLUSH_SLACK_S * result.beats.fs_hz)
    near = result.episodes.touching(max(episode.end - slack, episode.start), episode.end + slack)
    flushes = [each for each in near if each.kind == FLUSH and each.status != "rejected"]
    return min(flushes, key=lambda flush: abs(flush.end - episode.end), default=None)


def search_from(
    result: Result, flush: Episode, settings: FidelitySettings | None = None
) -> FidelitySearch:
    return search_fidelity(
        LineEvent(*flush[:3]),
        result.beats,
        [event for event in result.episodes.line_events if event.kind != DAMPING],
        result.recording.abp.read,
        settings or result.settings.fidelity,
    )


def _damping_before(result: Result, flush: Episode) -> list[Episode]:
    found = search_from(result, flush).damping
    if found is None:
        return []
    proposal = as_proposal(found)
    # The flush proves what was only suspected.
    known = [
        each
        for each in result.episodes.touching(*proposal[:2])
        if each.status != "proposed" or not each.suspected
    ]
    return [] if any(is_same_event(proposal, other) for other in known) else [proposal]


def _remainder(result: Result, other: Episode, drawn: Episode) -> list[Episode]:
    """What is left of a proposal. Covering half of it or more counts as redrawing it."""
    covered = min(other.end, drawn.end) - max(other.start, drawn.start)
    if other.status == "accepted" or 2 * covered >= other.end - other.start:
        return []
    pieces = [other._replace(end=drawn.start), other._replace(start=drawn.end)]
    shortest = _SHORTEST_REMAINDER_S * result.beats.fs_hz
    return [piece for piece in pieces if piece.end - piece.start >= shortest]
