"""Numbers with either decimal mark, and with or without marks between thousands."""

import math
import re
import unicodedata
from collections.abc import Iterable

from coviewer.errors import CoviewerError

_MISSING = {
    *("", "-", "--", "---", "—", ".", "?", "na", "n/a", "n.a.", "#n/a", "#nv", "<na>", "\\n"),
    *("nan", "-nan", "nat", "null", "none", "missing"),
}
_FORMS = {
    mark: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+|(?=[{mark}]\d))([{mark}]\d*)?(e[+-]?\d+)?"
    )
    for mark, group in ((".", ","), (",", "."))
}


def plain(text: str) -> str:
    """Lower case, with ordinary digits and signs, and without the quotes that force text."""
    if not text.isascii():
        text = re.sub("[−–‐‑]", "-", unicodedata.normalize("NFKC", text))
    return text.strip().removeprefix('="').strip("'\" ").lower()


def is_missing(text: str) -> bool:
    return plain(text) in _MISSING


def readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that can explain the text: "1,234" has two."""
    text = plain(text)
    values = {
        mark: float(re.sub(rf"[^\de+{mark}-]", "", text).replace(",", "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text) and text[-1] != ","
    }
    return {mark: value for mark, value in values.items() if math.isfinite(value)}


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that the cells prove, or None if they prove neither or both."""
    proven = {mark for found in map(readings, set(cells)) if len(found) == 1 for mark in found}
    return proven.pop() if len(proven) == 1 else None


def parse_number(text: str, mark: str | None = None) -> float:
    """Reads "5.1", "5,1" and "1 234,5". "1,234" needs the decimal `mark` of its table."""
    found = readings(text)
    if not found:
        raise CoviewerError(f"{text.strip()[:60]!r} is not a number. Write one such as 5.1.")
    if mark in found:
        return found[mark]
    if "," in text and len(set(found.values())) > 1:
        raise CoviewerError(
            f"{text.strip()!r} could be {found[',']:g} or {found['.']:g}. Write it with a decimal "
            "point and no mark between thousands."
        )
    return next(iter(found.values()))


def split_quantity(text: str) -> tuple[str, str]:
    """The number and the unit that follows it: "5,1 L/min" gives ("5,1", "L/min")."""
    parts = re.fullmatch(r"(.*?\d)\s*((?![eE][+-]?\d)(?:[^\W\d]|%).*)", text.strip())
    return (parts[1], parts[2]) if parts else (text, "")
