"""Times and counts as users read them."""

import datetime
from collections.abc import Sequence


def elapsed(time_s: float, decimals: int = 0) -> str:
    """Hours, minutes and seconds from the first sample: 0:13:33."""
    seconds = round(abs(time_s), decimals)
    minutes, seconds = divmod(seconds, 60)
    hours, minutes = divmod(int(minutes), 60)
    width = 2 + (decimals + 1 if decimals else 0)
    return f"{'−' if time_s < 0 else ''}{hours}:{minutes:02d}:{seconds:0{width}.{decimals}f}"


def seconds_of_day(time: datetime.time) -> float:
    return time.hour * 3600 + time.minute * 60 + time.second + time.microsecond / 1e6


def time_of(time_s: float, clock_s: float | None, decimals: int = 0) -> str:
    """By the clock if its time at the first sample is given, with the day from the second on."""
    if clock_s is None:
        return elapsed(time_s, decimals)
    days, of_day_s = divmod(round(time_s + clock_s, decimals), 86400)
    return (f"d{days + 1:.0f} " if days else "") + elapsed(of_day_s, decimals)


def duration(length_s: float) -> str:
    """To the precision that its size calls for: 2.4 s, 13 min, 3.2 h."""
    if length_s < 9.95:
        return f"{length_s:.1f} s"
    if length_s < 120:
        return f"{length_s:.0f} s"
    if length_s < 7200:
        return f"{length_s / 60:.0f} min"
    return f"{length_s / 3600:.1f} h"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 4) -> str:
    """The first few: "ART, PAP and 3 more"."""
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" and {rest:,} more" if rest > 0 else "")


def pressures(systolic_mmhg: float, diastolic_mmhg: float, mean_mmhg: float | None) -> str:
    """As on a chart: 120/80 (93)."""
    mean = "" if mean_mmhg is None else f" ({mean_mmhg:.0f})"
    return f"{systolic_mmhg:.0f}/{diastolic_mmhg:.0f}{mean}"
