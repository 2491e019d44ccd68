"""Why a beat was left out, in words and with its own numbers."""

from math import inf

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.quality.limits import JsqiLimits
from coviewer.analysis.quality.nearby import Nearby
from coviewer.analysis.quality.reasons import Reason
from coviewer.arrays import FloatArray

_EXPLAINED_ROWS = 32
"""More beats to each side than any phrase looks at."""


def explain(beats: Beats, row: int, flags: int, limits: JsqiLimits) -> list[str]:
    """One phrase for each reason in `flags`, with the beat's numbers."""
    if not flags:
        return []
    first = max(row - _EXPLAINED_ROWS, 0)
    nearby, row = beats[first : row + _EXPLAINED_ROWS + 1], row - first
    phrases = _limit_phrases(nearby, row, limits) | _shape_phrases(nearby, row)
    return [phrases[reason] for reason in Reason if int(flags) & reason]


def _limit_phrases(beats: Beats, row: int, limits: JsqiLimits) -> dict[Reason, str]:
    systolic, diastolic = beats.systolic_mmhg, beats.diastolic_mmhg
    period, before = beats.period_s, max(row - 1, 0)
    noise = _beside(beats.noise_mmhg_s[row], limits.min_noise_mmhg_s)

    def moved(name: str, values: FloatArray, unit: str, limit: float, digits: int = 0) -> str:
        change = values[row] - values[before]
        size, way = _beside(abs(change), limit, digits), "up" if change > 0 else "down"
        return f"{name} {way} {size} {unit} on the beat before, over {round(limit, 2):g}"

    return {
        Reason.HIGH_SYSTOLIC: _outside(
            "systolic pressure", systolic[row], "mmHg", high=limits.max_systolic_mmhg
        ),
        Reason.LOW_DIASTOLIC: _outside(
            "diastolic pressure", diastolic[row], "mmHg", limits.min_diastolic_mmhg
        ),
        Reason.MEAN_OUT_OF_RANGE: _outside(
            "mean pressure",
            beats.mean_mmhg[row],
            "mmHg",
            limits.min_mean_mmhg,
            limits.max_mean_mmhg,
        ),
        Reason.RATE_OUT_OF_RANGE: _outside(
            "heart rate", beats.rate_bpm[row], "bpm", limits.min_rate_bpm, limits.max_rate_bpm
        ),
        Reason.LOW_PULSE: _outside(
            "pulse pressure", beats.pulse_mmhg[row], "mmHg", limits.min_pulse_mmhg
        ),
        Reason.NOISY: f"noisy: mean fall {noise} mmHg/s, steeper than {limits.min_noise_mmhg_s:g}",
        Reason.SYSTOLIC_JUMP: moved(
            "systolic pressure", systolic, "mmHg", limits.max_systolic_jump_mmhg
        ),
        Reason.DIASTOLIC_JUMP: moved(
            "diastolic pressure", diastolic, "mmHg", limits.max_diastolic_jump_mmhg
        ),
        Reason.PERIOD_JUMP: moved("period", period, "s", limits.max_period_jump_s, digits=2),
        Reason.LOW_ABPSQI: "pressure quality index (ABPSQI) under its threshold",
        Reason.LOW_HRSQI: "heart rate quality index (HRSQI) under its threshold",
    }


def _shape_phrases(beats: Beats, row: int) -> dict[Reason, str]:
    nearby = Nearby(beats)
    highest, lowest = beats.highest_mmhg[row], beats.lowest_mmhg[row]

    def unlike(name: str, values: FloatArray) -> str:
        return (
            f"{name} {values[row]:.0f} mmHg among beats of {nearby.quantile(values)[row]:.0f}, "
            "more than the rhythm explains"
        )

    def clipped(flat_s: FloatArray, level_mmhg: float) -> str:
        return f"clipped: flat at {level_mmhg:.0f} mmHg for {1000 * flat_s[row]:.0f} ms"

    return {
        Reason.CLIPPED_PEAK: clipped(beats.flat_top_s, highest),
        Reason.CLIPPED_TROUGH: clipped(beats.flat_bottom_s, lowest),
        Reason.TEST_PATTERN: f"a test pattern from {lowest:.0f} to {highest:.0f} mmHg, not a pulse",
        Reason.WHIP: f"whip: a spike that falls at {-beats.steepest_fall_mmhg_s[row]:.0f} mmHg/s",
        Reason.RAGGED: (
            f"motion or noise: {beats.travel_mmhg[row]:.0f} mmHg of rises and falls "
            f"in a beat {highest - lowest:.0f} mmHg tall"
        ),
        Reason.LATE_PEAK: (
            f"reaches {highest:.0f} mmHg after its systolic peak of {beats.systolic_mmhg[row]:.0f}"
        ),
        Reason.DIP: (
            f"dips to {lowest:.0f} mmHg, under its diastolic pressure "
            f"of {beats.diastolic_mmhg[row]:.0f}"
        ),
        Reason.SYSTOLIC_OUTLIER: unlike("systolic pressure", beats.systolic_mmhg),
        Reason.DIASTOLIC_OUTLIER: unlike("diastolic pressure", beats.diastolic_mmhg),
        Reason.PAUSE: (
            f"lasts {beats.period_s[row]:.2f} s among beats of "
            f"{nearby.quantile(beats.period_s)[row]:.2f} s: a pulse may be lost"
        ),
        Reason.HEAVE: (
            f"begins at {beats.onset_mmhg[row]:.0f} mmHg and ends at {beats.end_mmhg[row]:.0f}, "
            "more than the rhythm explains"
        ),
        Reason.PLATEAU: f"stays near its peak for {1000 * beats.near_peak_s[row]:.0f} ms",
        Reason.SHAPELESS: "among rounded waves with no rhythm, more like noise than pulses",
        Reason.AMID_ARTIFACT: "most of the beats beside it are artifact",
        Reason.BESIDE_ARTIFACT: "next to artifact, and somewhat disturbed itself",
        Reason.NO_QRS: "begins or ends at a rise for which the ECG shows no heartbeat",
    }


def _outside(name: str, value: float, unit: str, low: float = -inf, high: float = inf) -> str:
    side, limit = ("under", low) if value < low or high == inf else ("over", high)
    return f"{name} {_beside(value, limit)} {unit}, {side} {limit:g}"


def _beside(value: float, limit: float, digits: int = 0) -> str:
    """The value, with the digits that tell it from the limit: never "20, under 20"."""
    value = float(value)
    while digits < 4 and (round(value, digits) - round(limit, 2)) * (value - limit) <= 0:
        digits += 1
    return f"{value:.{digits}f}"
