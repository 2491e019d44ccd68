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
    **dict.fromkeys(("ns", "nanoseconds"), 1e-9),
    **dict.fromkeys(("us", "μs", "usec", "microseconds"), 1e-6),
    **dict.fromkeys(("ms", "msec", "millis", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("s", "sec", "secs", "sek", "second", "seconds", "sekunden"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes", "minuten"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "std", "stunden"), 3600.0),
    **dict.fromkeys(("d", "day", "days"), 86400.0),
}
_TIME_WORDS = re.compile(
    r"t|(chart|date|elapsed|rel|start)?time(stamps?|s|point|vec|ms|sec|min)?|elapsed|clock|offset|when|"
    r"(uhr)?zeit(punkt|stempel)?|temps|heure|tiempo|hora|tempo|tijd|tid|czas|время|時間|时间|時刻|시간"
)


def mmhg_in(unit: str) -> float | None:
    """The mmHg in one `unit`, or None if it is no pressure."""
    return _MMHG_IN.get(_plain(unit))


def millivolts_in(unit: str) -> float | None:
    return _MILLIVOLTS_IN.get(_plain(unit))


def seconds_in(unit: str) -> float | None:
    return _SECONDS_IN.get(_plain(unit))


def is_time_name(name: str) -> bool:
    """True for "t", "Elapsed time", "time_ms" and "seconds". "HR" and "D" are something else."""
    words = _words(name)
    if (
        len(words) == 1
        and words[0] not in ("hr", "d", "h", "us", "std", "day")
        and seconds_in(name)
    ):
        return True
    if words[:1] == ["t"]:
        return all(seconds_in(word) or word in ("in", "rel", "abs") for word in words[1:])
    return any(_TIME_WORDS.fullmatch(word) for word in words if word != "t") or (
        len(words) > 1 and words[0] in ("seconds", "minutes", "hours")
    )


def time_unit_s(name: str) -> float | None:
    """The seconds in the unit that a time column's name gives, as "t_min" and "Time (ms)" do."""
    if re.search(r"(?i)mm.ss|h.mm|of.day", name):
        return None
    words = [word.removeprefix("time") for word in _words(name)]
    return next(filter(None, map(seconds_in, words)), None)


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


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", unicodedata.normalize("NFKC", name).lower())


def _plain(unit: str) -> str:
    return re.sub(r"[\s_.()\[\]]", "", unicodedata.normalize("NFKC", unit)).lower()
