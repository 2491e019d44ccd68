"""From a time that someone typed to seconds from the recording's first sample."""

import re
from datetime import datetime, timedelta

from coviewer.errors import ChoiceNeeded, CoviewerError
from coviewer.recording.model import Recording
from coviewer.recording.tables.numbers import parse_number, plain, readings, split_quantity
from coviewer.recording.tables.stamps import DATE_ORDERS, DAY_S, Stamp, parse_stamp
from coviewer.recording.units import seconds_in
from coviewer.wording import seconds_of_day

_AMOUNT = re.compile(r"(\d+(?:[.,]\d+)?)\s*([^\W\d]+)\s*")


def parse_time(text: str, recording: Recording) -> float:
    """Reads seconds, "90 min", "1 h 30 min", "1:30:00" and "12:30" as elapsed; "@14:05" as clock.

    A clock time must lie in the recording, and without a date it is its first occurrence.
    """
    written = plain(text)
    if stamp := parse_stamp(written.removeprefix("@")):
        if written.startswith("@") or stamp.is_clock:
            return _inside(text, stamp, recording)
        return (stamp.seconds or 0) / (60 if stamp.is_short else 1)
    if readings(written):
        return parse_number(written)
    if (seconds := duration_s(written)) is not None:
        return seconds
    raise CoviewerError(
        f'{text!r} is not a time. Write seconds, "90 min", "1:30:00", or "@14:05" for the clock.'
    )


def duration_s(text: str, mark: str | None = None) -> float | None:
    """The seconds in "90 min" or "1h 30m". None if the text is something else."""
    text = plain(text)
    is_compound = not _AMOUNT.sub("", text)
    total = 0.0
    for number, unit in _AMOUNT.findall(text) if is_compound else [split_quantity(text)]:
        scale = 60 if unit == "m" else seconds_in(unit)
        if not (scale and readings(number)):
            return None
        total += parse_number(number, mark) * scale
    return total if text else None


def clock_s(stamp: Stamp, recording: Recording, date_order: str) -> float | None:
    """None if the date does not exist in that order. With no date, the first such time of day."""
    start = recording.start_time
    if start is None:
        raise CoviewerError(
            f"{recording.name} does not say when it started, so a clock time cannot be placed. "
            "Give the time since its start, in seconds or as in 90 min or 1:30:00."
        )
    if stamp.seconds is None:
        raise CoviewerError("A date needs a time of day. Add one, as in 2024-03-01 14:05.")
    start_s = seconds_of_day(start)
    if stamp.seconds > DAY_S or (stamp.days and date_order not in stamp.days):
        return None
    if stamp.days and recording.start_date:
        days = (stamp.days[date_order] - recording.start_date).days
        return days * DAY_S + stamp.seconds - start_s
    return (stamp.seconds - start_s) % DAY_S


def extent(recording: Recording) -> str:
    """For messages: how long the recording is, and when it starts."""
    lasts = (
        f"lasts {recording.duration_s:,.0f} s ({timedelta(seconds=round(recording.duration_s))})"
    )
    if recording.start_time is None:
        return lasts
    if recording.start_date is None:
        return f"starts at {recording.start_time:%H:%M:%S} and {lasts}"
    start = datetime.combine(recording.start_date, recording.start_time)
    return f"starts at {start:%Y-%m-%d %H:%M:%S} and {lasts}"


def two_way_date(text: str) -> ChoiceNeeded:
    return ChoiceNeeded(
        f"{text!r} could have the day or the month first. Write dates as in 2024-03-01.",
        "date_order",
        DATE_ORDERS,
    )


def _inside(text: str, stamp: Stamp, recording: Recording) -> float:
    placed = {clock_s(stamp, recording, order) for order in DATE_ORDERS}
    inside = [each for each in placed if each is not None and 0 <= each <= recording.duration_s]
    if len(inside) > 1:
        raise two_way_date(text)
    if not inside:
        raise CoviewerError(f"{text!r} is outside the recording, which {extent(recording)}.")
    return inside[0]
