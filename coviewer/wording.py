"""Times and counts as users read them."""


def elapsed(time_s: float, decimals: int = 0) -> str:
    """Hours, minutes and seconds from the first sample: 0:13:33."""
    seconds = round(abs(time_s), decimals)
    minutes, seconds = divmod(seconds, 60)
    hours, minutes = divmod(int(minutes), 60)
    width = 2 + (decimals + 1 if decimals else 0)
    return f"{'−' if time_s < 0 else ''}{hours}:{minutes:02d}:{seconds:0{width}.{decimals}f}"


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
