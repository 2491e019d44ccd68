"""The bodies that can be analysed: how each differs from an adult, and what is possible in it.

Every rule about a beat is written for an adult. Another body's recording is slowed by its `speed`
and divided by its `pressure_scale` to look like one. All values are ours, from typical ranges, and
were tested only on adult pressure that was rescaled to them.
"""

from dataclasses import dataclass
from typing import NamedTuple

Range = tuple[float, float]

_LEAST_RODENT_BPM = 250
_LEAST_MOUSE_BPM = 500
_NEWBORN_RATE_BPM = (110, 300)
_NEWBORN_MEAN_MMHG = (18, 50)
_NEWBORN_YEARS, _CHILD_YEARS = 0.25, 12

TESTED_ON = "Profiles other than the adult's were tested only on rescaled adult pressure."


@dataclass(frozen=True, kw_only=True)
class Profile:
    name: str
    body: str
    """For use in a sentence, as in "a rat"."""
    speed: float
    """How many times faster than an adult's everything within a beat happens."""
    pressure_scale: float
    """The usual pressure, as a share of an adult's."""
    possible_rate_bpm: Range
    possible_mean_mmhg: Range
    min_diastolic_mmhg: float
    min_pulse_mmhg: float
    hypotension_mmhg: float
    min_fs_hz: float
    is_human: bool = True

    @property
    def is_adult(self) -> bool:
        return self.name == "adult"

    @property
    def settings(self) -> dict[str, float]:
        """The settings that choosing this profile sets. An adult's limits are jSQI's."""
        return {
            "hypotension_mmhg": self.hypotension_mmhg,
            "max_systolic_mmhg": 300 * self.pressure_scale,
            "min_diastolic_mmhg": self.min_diastolic_mmhg,
            "min_mean_mmhg": self.possible_mean_mmhg[0],
            "max_mean_mmhg": self.possible_mean_mmhg[1],
            "min_rate_bpm": self.possible_rate_bpm[0],
            "max_rate_bpm": self.possible_rate_bpm[1],
            "min_pulse_mmhg": self.min_pulse_mmhg,
            "min_noise_mmhg_s": -400 * self.speed * self.pressure_scale,
            "max_systolic_jump_mmhg": 20 * self.pressure_scale,
            "max_diastolic_jump_mmhg": 20 * self.pressure_scale,
            "max_period_jump_s": 2 / 3 / self.speed,
        }


ADULT = Profile(
    name="adult",
    body="an adult",
    speed=1,
    pressure_scale=1,
    possible_rate_bpm=(20, 200),
    possible_mean_mmhg=(30, 200),
    min_diastolic_mmhg=20,
    min_pulse_mmhg=20,
    hypotension_mmhg=65,
    min_fs_hz=50,
)
_CHILD = Profile(
    name="child",
    body="a child",
    speed=1.25,
    pressure_scale=0.9,
    possible_rate_bpm=(35, 260),
    possible_mean_mmhg=(25, 150),
    min_diastolic_mmhg=15,
    min_pulse_mmhg=12,
    hypotension_mmhg=50,
    min_fs_hz=125,
)
_NEONATE = Profile(
    name="neonate",
    body="a newborn",
    speed=1.75,
    pressure_scale=0.6,
    possible_rate_bpm=(50, 300),
    possible_mean_mmhg=(12, 120),
    min_diastolic_mmhg=8,
    min_pulse_mmhg=5,
    hypotension_mmhg=30,
    min_fs_hz=125,
)
_PIG = Profile(
    name="pig",
    body="a pig",
    speed=1.125,
    pressure_scale=1,
    possible_rate_bpm=(30, 260),
    possible_mean_mmhg=(15, 200),
    min_diastolic_mmhg=10,
    min_pulse_mmhg=8,
    hypotension_mmhg=60,
    min_fs_hz=125,
    is_human=False,
)
_RAT = Profile(
    name="rat",
    body="a rat",
    speed=4.5,
    pressure_scale=1,
    possible_rate_bpm=(150, 650),
    possible_mean_mmhg=(25, 230),
    min_diastolic_mmhg=15,
    min_pulse_mmhg=8,
    hypotension_mmhg=60,
    min_fs_hz=500,
    is_human=False,
)
_MOUSE = Profile(
    name="mouse",
    body="a mouse",
    speed=7,
    pressure_scale=1,
    possible_rate_bpm=(200, 900),
    possible_mean_mmhg=(25, 200),
    min_diastolic_mmhg=15,
    min_pulse_mmhg=8,
    hypotension_mmhg=60,
    min_fs_hz=1000,
    is_human=False,
)

PROFILES = {each.name: each for each in (ADULT, _CHILD, _NEONATE, _PIG, _RAT, _MOUSE)}


class Suggestion(NamedTuple):
    profile: Profile
    words: str


def suggest_profile(
    chosen: Profile, rate_bpm: float, mean_mmhg: float, age_years: float | None
) -> Suggestion | None:
    """Another profile, if the usual pulse or the age fits it better. A rate of 0 is no pulse.

    An adult in shock can look like a newborn, so the profile is never changed unasked.
    """
    slowest, fastest = chosen.possible_rate_bpm
    pulse, check = f"The pulse is about {round(rate_bpm, -1):.0f} a minute", "the sampling rate"
    is_newborns = _NEWBORN_RATE_BPM[0] <= rate_bpm <= _NEWBORN_RATE_BPM[1]
    is_newborns &= _NEWBORN_MEAN_MMHG[0] <= mean_mmhg <= _NEWBORN_MEAN_MMHG[1]
    if chosen.is_adult and age_years is not None and age_years < _CHILD_YEARS:
        better = _NEONATE if age_years < _NEWBORN_YEARS else _CHILD
        sign, check = f"The age is {age_years:g}, but an adult's limits apply", "the age"
    elif is_newborns and chosen in (ADULT, _CHILD):
        better, check = _NEONATE, "the line and its zero"
        sign = f"{pulse} at a mean of {mean_mmhg:.0f} mmHg, very low for {chosen.body}"
    elif rate_bpm > max(fastest, _LEAST_RODENT_BPM):
        better = _MOUSE if rate_bpm > _LEAST_MOUSE_BPM else _RAT
        sign = f"{pulse}, too fast for {chosen.body}"
    elif 0 < rate_bpm < slowest and chosen in (_RAT, _MOUSE):
        better, sign = ADULT, f"{pulse}, too slow for {chosen.body}"
    else:
        return None
    return Suggestion(
        better,
        f"{sign}. If this is {better.body}, choose the profile {better.name} "
        f"(--profile {better.name}). If not, check {check}.",
    )


def sampling_warning(profile: Profile, fs_hz: float) -> str:
    """Empty if the rate is enough for this body. Monitors' 125 Hz can be a little short of it."""
    if profile.is_adult or fs_hz >= 0.99 * profile.min_fs_hz:
        return ""
    return (
        f"The pulse of {profile.body} needs {profile.min_fs_hz:,.0f} samples a second, and this "
        f"recording has {fs_hz:,.0f}. Peaks, slopes and the end of systole will be rough."
    )
