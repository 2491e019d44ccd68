"""Named periods and events, as edits. Neither changes what counts."""

import math
from collections import Counter
from collections.abc import Iterable

from coviewer.errors import CoviewerError
from coviewer.recording.model import Channel
from coviewer.review.decisions import Decisions, Event, Period
from coviewer.review.editing import one_line, with_rows
from coviewer.review.spans import Span, as_number, sample_at
from coviewer.wording import listed


def sounds_like_baseline(name: str) -> bool:
    return name.strip().lower().startswith("baseline")


def add_period(decisions: Decisions, name: str, span: Span, baseline: bool | None) -> Decisions:
    """If `baseline` is None, the name decides."""
    name = one_line("The period's name", name)
    period = Period(*span, name, sounds_like_baseline(name) if baseline is None else bool(baseline))
    same = [each for each in decisions.periods if each[:3] == period[:3]]
    return with_rows(decisions, "periods", remove=same, add=[period])


def periods_named(decisions: Decisions, name: str) -> list[Period]:
    name = one_line("The period's name", name)
    if named := [period for period in decisions.periods if period.name == name]:
        return named
    names = listed([repr(period.name) for period in decisions.periods])
    raise CoviewerError(f"No period is named {name!r}. There are: {names or 'none'}.")


def baseline_rows(decisions: Decisions) -> list[int | None]:
    """For each period, the one that it is compared with. None for a baseline.

    That is the baseline that ended last before it began, or failing that the nearest. One that
    ends at an event is meant for the period that starts there, and is any other's last choice.
    If none is marked, the first period is the baseline.
    """
    periods, at_events = decisions.periods, {event.sample for event in decisions.events}
    marked = {row: each.end for row, each in enumerate(periods) if each.is_baseline}
    marked = marked or {row: each.end for row, each in enumerate(periods[:1])}

    def baseline_of(period: Period) -> int:
        def distance(row: int) -> tuple[bool, bool, int]:
            end = marked[row]
            is_anothers = end in at_events and end != period.start
            return is_anothers, end > period.start, abs(period.start - end)

        return min(marked, key=distance)

    return [None if row in marked else baseline_of(each) for row, each in enumerate(periods)]


def add_events(decisions: Decisions, abp: Channel, rows: Iterable[tuple[float, str]]) -> Decisions:
    """Rows of a time in seconds and a text."""
    events = [
        Event(sample_at(abp, time_s), one_line("The event's text", text)) for time_s, text in rows
    ]
    return with_rows(decisions, "events", add=events)


def events_near(decisions: Decisions, abp: Channel, time_s: float) -> list[Event]:
    """Those at the nearest time that has any, within half a second."""
    sample = sample_at(abp, time_s)
    nearest = min((abs(event.sample - sample) for event in decisions.events), default=math.inf)
    if nearest > abp.fs_hz / 2:
        raise CoviewerError(f"No event lies at {time_s:g} s. Take a time from events.time_s.")
    return [event for event in decisions.events if abs(event.sample - sample) == nearest]


def events_with(decisions: Decisions, words: str) -> list[Event]:
    """Those whose text holds these words, in any case. With no words, all."""
    wanted = " ".join(str(words).split()).casefold()
    return [event for event in decisions.events if wanted in event.text.casefold()]


def add_periods_around(
    decisions: Decisions, abp: Channel, words: str, before_s: float, after_s: float
) -> Decisions:
    """A baseline before each event with these words, and a period after it. 0 s lays none."""
    lengths_s = [as_number("The time before", before_s), as_number("The time after", after_s)]
    if min(lengths_s) < 0 or not any(lengths_s):
        raise CoviewerError("Give a time before or after the events, and neither less than 0.")
    if not (events := events_with(decisions, words)):
        texts = listed([repr(text) for text in dict.fromkeys(e.text for e in decisions.events)])
        raise CoviewerError(
            f"No event's text holds {words!r}. There are: {texts}."
            if texts
            else "There are no events. Add or load some first."
        )
    before, after = (round(min(each * abp.fs_hz, abp.sample_count)) for each in lengths_s)
    repeats, seen = Counter(event.text for event in events), Counter[str]()
    periods = []
    for sample, text in events:
        seen[text] += 1
        name = f"{text} ({seen[text]})" if repeats[text] > 1 else text
        periods += [
            Period(max(sample - before, 0), sample, f"before {name}", is_baseline=True),
            Period(sample, min(sample + after, abp.sample_count), f"after {name}"),
        ]
    return with_rows(decisions, "periods", add=[each for each in periods if each.start < each.end])
