"""What an answer on a place does to the decisions."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from coviewer.analysis.episode_kinds import NO_PULSE
from coviewer.review import editing, episode_editing, intervals
from coviewer.review.decisions import Decisions, Episode, SpotCheck, Verdict
from coviewer.review.episodes import standing_episodes
from coviewer.review.queue.doubts import joins_an_event, left_out_events
from coviewer.review.queue.place import SPOT_CHECK, Place, answers_for, is_long, title_of
from coviewer.review.result import Result
from coviewer.review.spans import Span, cleared, painted
from coviewer.wording import counted


def decide(
    result: Result, answers: Iterable[tuple[Place, bool]], *, blind: bool = False
) -> Decisions:
    """Each place with True for "bad". What was decided counts as reviewed.

    Only a place's span, kind and `counted` are read, so it need not be in the queue any more.
    """
    answers = list(answers)
    keeps_any = any(place.counted and not is_bad for place, is_bad in answers)
    events = [place.span for place in left_out_events(result)] if keeps_any else []
    for place, is_bad in answers:
        seen = intervals.union([place.span])
        if is_bad:
            decisions = _leave_out(result, place)
        elif place.counted:
            decisions = _go_on_counting(result, place)
            # What is left out within a long place is a question of its own.
            seen = intervals.difference(seen, intervals.union({*events} - {place.span}))
        else:
            decisions = _let_in(result, place)
        in_outline = is_long(place, result.beats)
        for span in seen.tolist():
            decisions = editing.mark_reviewed(decisions, span, blind=blind, in_outline=in_outline)
        if place.kind == SPOT_CHECK:
            earlier = [each for each in decisions.spot_checks if each[:2] == place.span]
            check = SpotCheck(*place.span, "bad" if is_bad else "good")
            decisions = editing.with_rows(decisions, "spot_checks", remove=earlier, add=[check])
        result = _with_decisions(result, decisions)
    return result.decisions


def edit_title(answers: Sequence[tuple[Place, bool]], decisions: Decisions) -> str:
    """For the log, and so for the Undo menu."""
    if len(answers) != 1:
        return f"Decide {counted(len(answers), 'place')}"
    ((place, is_bad),) = answers
    bad, good = answers_for(place.kind)
    return f"Decide on {title_of(place.kind, decisions).lower()}: {bad if is_bad else good}"


def judge_unseen(decisions: Decisions, answers: Iterable[tuple[Span, bool]]) -> Decisions:
    """For beats that were judged with their group. They do not count as reviewed."""
    new = [Verdict(*span, "bad" if is_bad else "good", shown=False) for span, is_bad in answers]
    return replace(decisions, verdicts=painted(decisions.verdicts, *new))


def _leave_out(result: Result, place: Place) -> Decisions:
    """Its proposals are accepted, and the rest of it is called bad.

    A kind that spoils only the pulse thus keeps its mean pressure. A place that has a kind and no
    proposal, as one found by its likeness to an episode has, becomes an episode.
    """
    proposals = _proposals(result, place, with_events=True)
    if place.kind == NO_PULSE:  # Artifact of the line, and so no arrest.
        decisions = _dismissed(result.decisions, [e for e in proposals if e.kind == NO_PULSE])
        return editing.set_verdict(decisions, place.span, "bad")
    for episode in proposals:
        result = _with_decisions(result, episode_editing.accept(result, episode))
    if not proposals and any(place.kind == kind.name for kind in result.decisions.kinds):
        proposals = [Episode(*place.span, place.kind)]
        result = _with_decisions(result, episode_editing.draw(result, *proposals))
    decisions = result.decisions
    if proposals and not any(decisions.kind(each.kind).rejects_beats for each in proposals):
        return decisions
    explained = intervals.union(e for e in proposals if decisions.kind(e.kind).rejects_beats)
    rest = intervals.difference(intervals.union([place.span]), explained).tolist()
    others = cleared(decisions.verdicts, *place.span)
    verdicts = painted(others, *(Verdict(start, end, "bad") for start, end in rest))
    return replace(decisions, verdicts=verdicts)


def _let_in(result: Result, place: Place) -> Decisions:
    proposals = _proposals(result, place, with_events=not _stands_alone(result, place))
    if place.kind == NO_PULSE:  # The patient's own: the episode stands, and its pressure counts.
        for episode in proposals:
            result = _with_decisions(result, episode_editing.accept(result, episode))
        return result.decisions
    decisions = _dismissed(result.decisions, proposals)
    if _stands_alone(result, place):  # The name was wrong. The rules still judge each beat.
        return decisions
    return editing.set_verdict(decisions, place.span, "good")


def _go_on_counting(result: Result, place: Place) -> Decisions:
    return _dismissed(result.decisions, _proposals(result, place, with_events=False))


def _stands_alone(result: Result, place: Place) -> bool:
    own = _proposals(result, place, with_events=False)
    return any(not joins_an_event(each, result) for each in own)


def _proposals(result: Result, place: Place, *, with_events: bool) -> list[Episode]:
    """The place's own and, `with_events`, any of artifact that is left out and lies within it."""
    return [
        each
        for each in result.episodes.touching(*place.span)
        if each.status == "proposed"
        and (
            each[:3] == (*place.span, place.kind)
            or (
                with_events
                and joins_an_event(each, result)
                and place.start <= each.start < each.end <= place.end
            )
        )
    ]


def _dismissed(decisions: Decisions, proposals: list[Episode]) -> Decisions:
    for episode in proposals:
        decisions = episode_editing.dismiss(decisions, episode)
    return decisions


def _with_decisions(result: Result, decisions: Decisions) -> Result:
    """Only its episodes are brought up to date, which is all that the next answer reads."""
    episodes = result.episodes
    if decisions.episodes is not result.decisions.episodes:
        episodes = standing_episodes(result.analysis.detection.events, decisions)
    return replace(result, decisions=decisions, episodes=episodes)
