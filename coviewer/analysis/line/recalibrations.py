"""Finds a finger cuff's recalibration: it holds a few pressures in turn, for a beat each."""

import numpy as np

from coviewer.analysis.line.outline import Span, steps
from coviewer.analysis.line.windows import ahead, leading
from coviewer.arrays import BoolArray, FloatArray, IntArray, merged_runs, runs_of

_SHORTEST_STEP_S, _LONGEST_STEP_S = 0.28, 1.6
_SHORTEST_LONE_STEP_S = 0.44
"""A slow heart's dicrotic wave can be flat for nearly as long."""
_FLAT_MMHG = 1.5
_EDGE_S = 0.12
_LEAST_EDGE_MMHG = 4.0
_MOST_STEPS = 5
_BESIDE_S = 1.6
_LEAST_PULSE_MMHG = 15.0
_HELD_SHARES = (0.15, 1.0)
"""Where the highest step lies, from diastolic to systolic. A clipped pulse is flat at an end."""
_RECURS_S = (4.0, 100.0)
_LIKE_SPACING = 0.25
_UPSTROKE_SHARE = 0.3


def find_recalibrations(mmhg: FloatArray) -> list[tuple[Span, int]]:
    """Each span up to the next pulse, and its number of steps. A single step must recur."""
    starts, stops = _flat_steps(mmhg)
    firsts, lasts = merged_runs(starts, stops, steps(_EDGE_S))
    counts = np.diff(starts.searchsorted(np.r_[firsts, len(mmhg)]))
    among_pulses = _lie_among_pulses(mmhg, firsts, lasts) & (counts <= _MOST_STEPS)
    firsts, lasts, counts = firsts[among_pulses], lasts[among_pulses], counts[among_pulses]
    kept = (counts > 1) | ((lasts - firsts >= steps(_SHORTEST_LONE_STEP_S)) & _recur(firsts))
    return [
        ((int(first) - steps(_EDGE_S), _next_pulse(mmhg, int(last))), int(count))
        for first, last, count in zip(firsts[kept], lasts[kept], counts[kept], strict=True)
    ]


def _flat_steps(mmhg: FloatArray) -> tuple[IntArray, IntArray]:
    """Level stretches that begin and end abruptly, as no part of a pulse does."""
    width, edge = steps(_SHORTEST_STEP_S), steps(_EDGE_S)
    swing = ahead(np.maximum, mmhg, width) - ahead(np.minimum, mmhg, width)
    starts, stops = runs_of(swing < _FLAT_MMHG)
    stops = stops + width - 1
    first, last = mmhg[starts], mmhg[stops - 1]
    entry = np.abs(mmhg.take(starts - edge + 1, mode="clip") - first)
    leaving = np.abs(mmhg.take(stops + edge - 1, mode="clip") - last)
    kept = (np.minimum(entry, leaving) >= _LEAST_EDGE_MMHG) & (np.abs(last - first) < _FLAT_MMHG)
    kept &= stops - starts <= steps(_LONGEST_STEP_S)
    return starts[kept], stops[kept]


def _lie_among_pulses(mmhg: FloatArray, firsts: IntArray, lasts: IntArray) -> BoolArray:
    beside = np.arange(1, steps(_BESIDE_S))
    held = np.maximum(mmhg[firsts], mmhg[lasts - 1])
    among = (firsts > beside[-1]) & (lasts + beside[-1] < len(mmhg))
    for side in (firsts[:, None] - beside, lasts[:, None] + beside):
        pressure = mmhg.take(side, mode="clip")
        lowest, pulse = pressure.min(axis=1), np.ptp(pressure, axis=1)
        among &= (pulse >= _LEAST_PULSE_MMHG) & (held > lowest + _HELD_SHARES[0] * pulse)
        among &= held < lowest + _HELD_SHARES[1] * pulse - _FLAT_MMHG
    return among


def _recur(firsts: IntArray) -> BoolArray:
    """Three in a row at a like spacing: the cuff counts the beats between them."""
    gaps = np.diff(firsts)
    spaced = (gaps >= steps(_RECURS_S[0])) & (gaps <= steps(_RECURS_S[1]))
    alike = spaced[1:] & spaced[:-1] & (np.abs(np.diff(gaps)) <= _LIKE_SPACING * gaps[1:])
    recurring = np.zeros(len(firsts), bool)
    for offset in range(3):
        recurring[np.flatnonzero(alike) + offset] = True
    return recurring


def _next_pulse(mmhg: FloatArray, last: int) -> int:
    """The cuff may let go in mid-beat, and what is left of that beat is no pulse."""
    after, edge = mmhg[last : last + steps(_BESIDE_S)], steps(_EDGE_S)
    rising = after[edge:] - after[:-edge] > _UPSTROKE_SHARE * np.ptp(after)
    return last + (leading(~rising) if rising.any() else 0)
