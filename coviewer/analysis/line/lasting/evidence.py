"""How the pulse in a suspected place differs from the sound one, in a clinician's words."""

from coviewer.analysis.episode_kinds import ZEROING
from coviewer.analysis.line.lasting.steps import Step
from coviewer.analysis.line.track import Pulse

_HELD_SHARE = 0.25
"""A pressure held if it moved less than this share of what the other did."""
_NEGLIGIBLE_OUTPUT = 0.03


def diastolic_mmhg(pulse: Pulse) -> float:
    return pulse.systolic_mmhg - pulse.pulse_mmhg


def moved(change_mmhg: float) -> str:
    return f"{'rose' if change_mmhg > 0 else 'fell'} {abs(change_mmhg):.0f} mmHg"


def how_fast(step: Step) -> str:
    if any(each.kind == ZEROING for each in step.interruptions):
        return "at a zeroing"
    return "when the line was worked on" if step.interruptions else "within a few beats"


def what_moved(suspect: Pulse, sound: Pulse) -> tuple[str, str]:
    """The pressures that moved, and what held. The rate is taken to have held."""
    changes = {
        "systolic": suspect.systolic_mmhg - sound.systolic_mmhg,
        "diastolic": diastolic_mmhg(suspect) - diastolic_mmhg(sound),
    }
    least = _HELD_SHARE * max(map(abs, changes.values()))
    moving = [f"{name} {moved(each)}" for name, each in changes.items() if abs(each) >= least]
    held = [name for name, each in changes.items() if abs(each) < least]
    words = " and ".join(moving)
    return words[0].upper() + words[1:], " and ".join([*held, "rate"])


def effect_on_output(suspect: Pulse, sound: Pulse) -> str:
    """By Liljestrand's formula at an unchanged rate, since no estimator is chosen yet."""

    def stroke(pulse: Pulse) -> float:
        return pulse.pulse_mmhg / (pulse.systolic_mmhg + diastolic_mmhg(pulse))

    change = stroke(suspect) / stroke(sound) - 1
    if abs(change) < _NEGLIGIBLE_OUTPUT:
        return "CO here is about the same."
    return f"CO here is {abs(change):.0%} {'higher' if change > 0 else 'lower'}."
