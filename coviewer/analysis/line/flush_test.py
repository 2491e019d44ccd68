"""The fast-flush test (Gardner 1981): the line's response to the release of a flush."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.line.ringing import Ringing, fit_ringing, read_swings
from coviewer.analysis.line.windows import leading, median, row_quantile
from coviewer.arrays import FloatArray, ReadSamples, runs_of

GARDNER_HZ = (7.75, 10.0, 12.5, 15.0, 20.0, 25.0, 30.0)
UNDERDAMPED_BELOW = (0.55, 0.47, 0.39, 0.33, 0.20, 0.12, 0.07)
OVERDAMPED_ABOVE = (0.55, 0.64, 0.73, 0.82, 1.01, 1.20, 1.38)

Response = Literal["adequate", "underdamped", "overdamped", "cannot tell"]

_REACH_S = 3.0
"""How far from the true release a flush marked by hand may end."""
_DRAWN_S = (0.25, 0.6)
_SHORTEST_PLATEAU_S = 0.25
_LEAST_HEIGHT_MMHG = 40.0
_LOWEST_PLATEAU_MMHG = 120.0
_FITTING_HZ = 250.0
_LOWEST_RATE_HZ = 60.0
_FIT_STARTS = (0.9, 0.5, 0.1)
"""Shares of the plateau's height. A valve that shuts slowly spoils the start of the fall."""
_FALLS_A_CYCLE = 9.0
_LARGEST_MISFIT = 0.04
_FALL_RATIO = (0.6, 2.5)
"""The fall seen over the fall that a fit implies. The valve and the monitor only slow it."""
_LARGEST_DOUBT = 0.25
_SLUGGISH_FALL_S = 0.04
"""From 70 to 25% of the height. No adequate line on the chart takes more than about half that."""
_CLIPPED_S = 0.02
_PLAIN_SWING = 0.5
_LEAST_SWING = 0.15
"""Shares of the plateau's height by which the release undershoots."""

_ADVICE = {
    "adequate": "The line follows the pulse faithfully.",
    "underdamped": "The line rings, so systolic pressure reads high. Look for long tubing or air. "
    "Purge air away from the patient; never flush it in.",
    "overdamped": "The line is sluggish, so the pulse reads narrow. Look for a kink, clot or air. "
    "Aspirate a clot or air; never flush it in.",
}


@dataclass(frozen=True, eq=False)
class FlushTest:
    """The two values are NaN if unknown. Times count from the record's start."""

    natural_hz: float
    damping_coefficient: float
    verdict: Response
    reason: str
    time_s: FloatArray
    pressure_mmhg: FloatArray


class _Release(NamedTuple):
    sample: int
    """The last one on the plateau."""
    base_mmhg: float
    height_mmhg: float


def fast_flush_test(flush: LineEvent, read_pressure: ReadSamples, fs_hz: float) -> FlushTest:
    """Measure the release nearest to the flush's end, and place it on Gardner's chart.

    The result describes the whole chain, with the monitor's own filter.
    """
    release = _find_release(flush, read_pressure, fs_hz)
    centre = release.sample if release else flush.end
    lead, tail = (round(each * fs_hz) for each in _DRAWN_S)
    pressure = read_pressure(centre - lead, centre + tail)
    drawn = np.arange(centre - lead, centre + tail) / fs_hz, pressure
    if release is None:
        reason = "No plateau is released near the end of this span."
        return FlushTest(np.nan, np.nan, "cannot tell", reason, *drawn)
    return FlushTest(*_judge(pressure[lead:], release, fs_hz), *drawn)


def gardner_verdict(natural_hz: float, damping_coefficient: float) -> Response:
    """Left of the chart's tip no damping is adequate."""
    if damping_coefficient < np.interp(natural_hz, GARDNER_HZ, UNDERDAMPED_BELOW):
        return "underdamped"
    if damping_coefficient >= np.interp(natural_hz, GARDNER_HZ, OVERDAMPED_ABOVE):
        return "overdamped"
    return "adequate"


def _find_release(flush: LineEvent, read_pressure: ReadSamples, fs_hz: float) -> _Release | None:
    reach, shortest = round(_REACH_S * fs_hz), max(round(_SHORTEST_PLATEAU_S * fs_hz), 1)
    pressure = read_pressure(flush.end - reach, flush.end + reach)
    marked = pressure[max(reach - (flush.end - flush.start), 0) : reach + 1]
    top = median(np.sort(marked[np.isfinite(marked)])[-shortest:])
    base = float(row_quantile(pressure[reach:], 0.2))
    if not (top - base >= _LEAST_HEIGHT_MMHG and top >= _LOWEST_PLATEAU_MMHG):
        return None
    starts, stops = runs_of(pressure > base + 0.7 * (top - base))
    stops = stops[(stops - starts >= shortest) & (stops < len(pressure))]
    if not len(stops):
        return None
    stop = int(stops[np.abs(stops - reach).argmin()])
    height = median(pressure[stop - shortest : stop]) - base
    last = stop - 1 - leading(pressure[:stop][::-1] < base + _FIT_STARTS[0] * height)
    return _Release(flush.end - reach + last, base, height)


def _judge(
    pressure: FloatArray, release: _Release, fs_hz: float
) -> tuple[float, float, Response, str]:
    share = (pressure - release.base_mmhg) / release.height_mmhg
    if obstacle := _obstacle(share, fs_hz):
        return np.nan, np.nan, "cannot tell", obstacle
    fall_s = _fall_s(share, fs_hz)
    fit = _best_fit(pressure, share, fall_s, fs_hz)
    measured = (fit.natural_hz, fit.damping) if fit else None
    if measured is None and share.min() < -_PLAIN_SWING:
        measured = read_swings(pressure, fs_hz)
    if measured:
        verdict = gardner_verdict(*measured)
        return *measured, verdict, _ADVICE[verdict]
    sinks_quietly = share.min() > -_LEAST_SWING and share.max() < 1.1 and share[-1] < 0.5
    if fall_s > _SLUGGISH_FALL_S and sinks_quietly:
        reason = (
            f"The pressure takes {1000 * fall_s:.0f} ms to fall from 70 to 25% and does not ring. "
            "A valve let go slowly looks the same."
        )
        return np.nan, np.nan, "overdamped", reason
    reason = (
        "No clean ringing follows the release: the monitor may filter it out, "
        "or a pulse or a movement hides it."
    )
    return np.nan, np.nan, "cannot tell", reason


def _obstacle(share: FloatArray, fs_hz: float) -> str | None:
    if fs_hz < _LOWEST_RATE_HZ:
        return f"At {fs_hz:g} samples a second the ringing cannot be seen."
    if not np.isfinite(share).all():
        return "Samples are missing at the release: it may have left the recorder's range."
    at_lowest = np.count_nonzero(share == share.min())
    if share.min() < -_LEAST_SWING and at_lowest >= max(_CLIPPED_S * fs_hz, 3):
        return "The recorder clipped the swing after the release."
    return None


def _fall_s(share: FloatArray, fs_hz: float) -> float:
    """From 70 to 25% of the height, between samples."""
    backwards = np.maximum.accumulate(share[: leading(share > 0.25) + 1][::-1])
    first, last = np.interp([0.25, 0.7], backwards, np.arange(len(backwards)))
    return float(last - first) / fs_hz


def _swing_cycle_s(share: FloatArray, fs_hz: float) -> float:
    """Twice the time from the deepest swing to the top of the next."""
    onwards = share[share.argmin() :]
    crossed = leading(onwards < onwards[0] / 2)
    return 2 * (crossed + leading(np.diff(onwards[crossed:]) > 0)) / fs_hz


def _best_fit(
    pressure: FloatArray, share: FloatArray, fall_s: float, fs_hz: float
) -> Ringing | None:
    """The surest fit that also accounts for the fall: any other has locked on to the pulse."""
    stride = max(int(fs_hz / _FITTING_HZ), 1)
    plainly_rings = share.min() < -_PLAIN_SWING
    starts = {leading(share >= level) for level in _FIT_STARTS}
    cycle_s = _swing_cycle_s(share, fs_hz) if plainly_rings else _FALLS_A_CYCLE * fall_s
    fits = [
        fit
        for start in sorted(starts)
        if start < len(pressure) / 3
        for fit in fit_ringing(pressure[start::stride], fs_hz / stride, cycle_s)
        if fit.misfit <= _LARGEST_MISFIT
        and fit.doubt <= _LARGEST_DOUBT
        and (plainly_rings or _FALL_RATIO[0] < fall_s / fit.fall_s < _FALL_RATIO[1])
    ]
    return min(fits, key=lambda fit: (fit.doubt, fit.misfit), default=None)
