"""What the line analysis found, in sentences."""

from math import isnan

from coviewer.analysis.line.track import Pulse
from coviewer.wording import duration

WITHIN_BANDS = "No damping: the envelopes stay within their bands until just before the flush."

SHAPE_KEPT = "but its shape is kept, so the change may be the patient's"

_NOTICEABLE = 0.87


def damping_evidence(now: Pulse, sound: Pulse, when: str, sign: str) -> str:
    return (
        f"Pulse pressure is {now.pulse_mmhg:.0f} mmHg against {sound.pulse_mmhg:.0f} {when}, "
        f"with a mean of {now.mean_mmhg:.0f} against {sound.mean_mmhg:.0f}, {sign}."
    )


def no_damping(before: Pulse, after: Pulse, mean_holds: bool) -> str:
    if isnan(after.pulse_mmhg):
        return "Cannot tell: too little pulse follows the flush to set the baselines."
    if isnan(before.pulse_mmhg):
        return "Cannot tell: too little pulse precedes the flush to compare with the baselines."
    if after.pulse_mmhg < _NOTICEABLE * before.pulse_mmhg:
        verdict = "No damping before this flush: the pulse is narrower after it."
    elif before.pulse_mmhg > _NOTICEABLE * after.pulse_mmhg:
        verdict = "No damping cleared: the flush left the pulse as it was."
    elif not mean_holds:
        verdict = "No damping: the mean moved with the pulse, so the pressure truly changed."
    else:
        verdict = "No damping: the pulse changed no more than a patient's own does."
    return f"{verdict} {_across(before, after)}"


def never_sound(before: Pulse, after: Pulse) -> str:
    return (
        "No damping proposed: the pulse is somewhat wider after the flush, but was never that "
        f"wide before, so the line may be ringing now. {_across(before, after)}"
    )


def cleared(before: Pulse, after: Pulse, duration_s: float, bounded: bool) -> str:
    reach = (
        f"The pulse was last at its baseline {duration(duration_s)} before the flush."
        if bounded
        else f"It was already damped where the signal begins, {duration(duration_s)} earlier."
    )
    return f"The line was damped until this flush. {_across(before, after)} {reach}"


def compared(damped: Pulse, sound: Pulse, when: str) -> str:
    words = f"Pulse pressure is {damped.pulse_mmhg:.0f} mmHg, against {sound.pulse_mmhg:.0f} {when}"
    upstroke = damped.sharpness_hz * damped.pulse_mmhg / (sound.sharpness_hz * sound.pulse_mmhg)
    if not isnan(upstroke):
        words += f", and the upstroke is {upstroke:.0%} as steep"
    return f"{words}. Mean pressure is {damped.mean_mmhg:.0f} against {sound.mean_mmhg:.0f} mmHg."


def _across(before: Pulse, after: Pulse) -> str:
    return (
        f"Pulse pressure went from {before.pulse_mmhg:.0f} to {after.pulse_mmhg:.0f} mmHg, "
        f"and the mean from {before.mean_mmhg:.0f} to {after.mean_mmhg:.0f}."
    )
