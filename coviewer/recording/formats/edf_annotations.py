"""The time-stamped annotation lists of EDF+ and BDF+, after Kemp and Olivan (2003).

edfio does not tell when a data record starts, and fails on a note in Latin-1 or of two lines.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from coviewer.decoding import unicode_or_latin1

_LIST = re.compile(rb"([+-]\d+\.?\d*)(?:\x15(\d*\.?\d+))?\x14([^\0]*)")


class EdfAnnotation(NamedTuple):
    start_s: float
    duration_s: float
    text: str


def record_onset_s(block: bytes) -> float | None:
    """When a data record starts, from the bytes of its first annotation signal."""
    first = _LIST.match(block)
    return float(first[1]) if first else None


def decode(blocks: Iterable[bytes]) -> list[EdfAnnotation]:
    """From the annotation signals' bytes. The first list tells when the first sample is."""
    annotations: list[EdfAnnotation] = []
    origin_s: float | None = None
    for block in blocks:
        for onset, duration, texts in _LIST.findall(block):
            origin_s = float(onset) if origin_s is None else origin_s
            annotations += [
                EdfAnnotation(
                    round(float(onset) - origin_s, 9),
                    float(duration or 0),
                    unicode_or_latin1(text).strip(),
                )
                for text in texts.split(b"\x14")
                if text.strip()
            ]
    return annotations
