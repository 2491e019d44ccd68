"""Dates and times of day as people and programs write them."""

import re
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from coviewer.recording.tables.numbers import plain

DATE_ORDERS = ("dmy", "mdy")
DAY_S = 86400

_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            *("jan ene", "feb fév", "mar mär mrz", "apr avr abr", "may mai", "jun juin"),
            *("jul juil", "aug aoû ago", "sep", "oct okt", "nov", "dec dez déc dic"),
        ),
        1,
    )
    for name in names.split()
}
_CLOCK = re.compile(
    r"(?:(?<=\d)t)?(?<![\d:])(?P<first>\d{1,5}):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d|60))?"
    r"(?:(?:[.,]|:(?=\d{3}))(?P<fraction>\d+))?(?![\d:])\s*(?P<half>[ap]\.?m\b\.?)?(?:uhr|h\b)?"
    r"\s*(?P<zone>(?:z|utc|gmt)?[+-]\d\d(?::?\d\d)?$|(?:z|utc|gmt)$)?"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")


class Stamp(NamedTuple):
    days: dict[str, date]
    """The date in each of the `DATE_ORDERS` that gives one. Empty if there is only a time."""
    seconds: float | None
    """Since midnight, or elapsed. None if there is only a date."""
    is_short: bool = False
    """True for a bare "12:30", which is read as hours and may mean minutes."""
    is_clock: bool = False
    """True if it cannot be an elapsed time."""
    utc_offset_s: int = 0


def parse_stamp(text: str) -> Stamp | None:
    """None unless the text is a date, a time with colons, or both."""
    text = plain(text).strip("[] ")
    if len(text) > 60:
        return None
    clock = _CLOCK.search(text)
    rest = (f"{text[: clock.start()]} {text[clock.end() :]}" if clock else text).strip(" ,_-")
    elapsed_days = re.fullmatch(r"(\d+) days?", rest) if clock else None
    rest = "" if elapsed_days else rest
    days = _days(rest) if rest else {}
    if rest and not days:
        return None
    if not clock:
        return Stamp(days, None, is_clock=True) if days else None
    first, second = int(clock["first"]), int(clock["second"])
    fraction = float(f"0.{clock['fraction'] or 0}")
    if clock["fraction"] and not clock["third"]:
        return Stamp(days, first * 60 + second + fraction)
    if clock["half"]:
        first = first % 12 + (12 if clock["half"].startswith("p") else 0)
    seconds = first * 3600 + second * 60 + int(clock["third"] or 0) + fraction
    seconds += int(elapsed_days[1]) * DAY_S if elapsed_days else 0
    is_clock = bool(days or clock["half"] or clock["zone"])
    is_short = not (is_clock or clock["third"])
    return Stamp(days, seconds, is_short, is_clock, _utc_offset_s(clock["zone"] or ""))


def _utc_offset_s(zone: str) -> int:
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    return (int(digits[:2]) * 3600 + int(digits[2:]) * 60) * (-1 if "-" in zone else 1)


def _days(text: str) -> dict[str, date]:
    days = {}
    for order, (year, month, day) in zip(DATE_ORDERS, _year_month_day(text), strict=False):
        with suppress(ValueError):
            century = 0 if len(year) == 4 else 1900 if int(year) >= 70 else 2000
            if len(year) in (2, 4) and len(day) <= 2 and len(month) <= 2:
                days[order] = date(century + int(year), int(month), int(day))
    return days


def _year_month_day(text: str) -> list[tuple[str, str, str]]:
    """In each of the `DATE_ORDERS`."""
    if parts := re.fullmatch(r"(\d{4})[-/.年] ?(\d+)[-/.月] ?(\d+)[.日]?", text):
        return [(parts[1], parts[2], parts[3])] * 2
    if parts := re.fullmatch(r"(\d+)([-/.]) ?(\d+)\2 ?(\d+)", text):
        day_first = (parts[4], parts[3], parts[1])
        return [day_first, day_first if parts[2] == "." else (parts[4], parts[1], parts[3])]
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", _WEEKDAY.sub("", text))
    numbers, words = re.findall(r"\d+", text), re.findall(r"[^\W\d_]+", text)
    if len(numbers) == 2 and len(words) == 1:
        month = _MONTHS.get(words[0][:4]) or _MONTHS.get(words[0][:3])
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        return [(year, str(month), day)] * 2 if month else []
    return []
