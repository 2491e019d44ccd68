"""Units as files spell them."""

import re
import unicodedata

PRESSURE_CHOICES = ("mmHg", "kPa", "cmH2O")

_MMHG_IN = {
    "mmhg": 1.0,
    "torr": 1.0,
    "ммртст": 1.0,
    "cmhg": 10.0,
    "kpa": 7.500616,
    "hpa": 0.7500616,
    "mbar": 0.7500616,
    "pa": 0.007500616,
    "cmh2o": 0.735559,
    "cmh20": 0.735559,
    "psi": 51.71493,
}
_MILLIVOLTS_IN = {"v": 1000.0, "mv": 1.0, "uv": 0.001, "μv": 0.001}
_SECONDS_IN = {
    **dict.fromkeys(("us", "μs", "usec", "microseconds"), 1e-6),
    **dict.fromkeys(("ms", "msec", "millis", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("s", "sec", "secs", "sek", "second", "seconds", "sekunden"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes", "minuten"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "std", "stunden"), 3600.0),
    **dict.fromkeys(("d", "day", "days"), 86400.0),
}


def mmhg_in(unit: str) -> float | None:
    """The mmHg in one `unit`, or None if it is no pressure."""
    return _MMHG_IN.get(_plain(unit))


def millivolts_in(unit: str) -> float | None:
    return _MILLIVOLTS_IN.get(_plain(unit))


def seconds_in(unit: str) -> float | None:
    return _SECONDS_IN.get(_plain(unit))


def conversion(source: str, target: str) -> float | None:
    """The factor from one unit to another, or None if they measure different things."""
    if _plain(source) == _plain(target):
        return 1.0
    for size_of in (mmhg_in, millivolts_in):
        if (source_size := size_of(source)) and (target_size := size_of(target)):
            return source_size / target_size
    return None


def split_unit(label: str) -> tuple[str, str]:
    """ "ART (kPa)", "ART [kPa]", "ART/kPa" and "ART_kPa" all give ("ART", "kPa")."""
    label = label.strip()
    if bracketed := re.fullmatch(r"(.*\S)\s*[(\[]\s*([^()\[\]]*?)\s*[)\]]", label):
        name, unit = bracketed.groups()
        if not unit.isdigit():
            return name, unit
    if suffixed := re.fullmatch(r"(.+?)(?:\s+in)?[\s_/,.-]+((?:[cm]m[\s_]?)?\w+)", label):
        name, unit = suffixed.groups()
        # "ECG V" is a lead and "ABP PA" a place, not volts and pascals.
        if _plain(unit) not in ("v", "pa") and (mmhg_in(unit) or millivolts_in(unit)):
            return name, unit
    return label, ""


def _plain(unit: str) -> str:
    return re.sub(r"[\s_.()\[\]]", "", unicodedata.normalize("NFKC", unit)).lower()
