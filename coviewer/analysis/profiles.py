"""The bodies that can be analysed: how each differs from an adult, and what is possible in it.

Every rule about a beat is written for an adult. Another body's recording is slowed by its `speed`
and divided by its `pressure_scale` to look like one. All values are ours, from typical ranges, and
were tested only on adult pressure that was rescaled to them.
"""

from dataclasses import dataclass

Range = tuple[float, float]

_LEAST_RODENT_BPM = 250


@dataclass(frozen=True, kw_only=True)
class Profile:
    name: str
    body: str
    """For use in a sentence, as in "a rat"."""
    speed: float
    """How many times faster than an adult's everything within a beat happens."""
    pressure_scale: float
    """The usual pressure, as a share of an adult's."""
    typical_rate_bpm: Range
    typical_mean_mmhg: Range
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

    def advice(self, rate_bpm: float) -> str:
        """Which profile to choose instead, if only a rodent's heart beats so fast."""
        if rate_bpm <= max(self.possible_rate_bpm[1], _LEAST_RODENT_BPM):
            return ""
        rodents = (each for each in (_RAT, _MOUSE) if rate_bpm <= each.typical_rate_bpm[1])
        rodent = next(rodents, _MOUSE)
        return (
            f"The pulse is about {round(rate_bpm, -1):.0f} a minute, too fast for {self.body}. If "
            f"this is {rodent.body}, choose the profile {rodent.name} (--profile {rodent.name}). "
            "If not, check the sampling rate."
        )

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
    typical_rate_bpm=(45, 130),
    typical_mean_mmhg=(55, 130),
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
    typical_rate_bpm=(65, 140),
    typical_mean_mmhg=(55, 90),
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
    typical_rate_bpm=(100, 180),
    typical_mean_mmhg=(23, 65),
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
    typical_rate_bpm=(60, 130),
    typical_mean_mmhg=(65, 110),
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
    typical_rate_bpm=(300, 500),
    typical_mean_mmhg=(70, 130),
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
    typical_rate_bpm=(450, 750),
    typical_mean_mmhg=(70, 130),
    possible_rate_bpm=(200, 900),
    possible_mean_mmhg=(25, 200),
    min_diastolic_mmhg=15,
    min_pulse_mmhg=8,
    hypotension_mmhg=60,
    min_fs_hz=1000,
    is_human=False,
)

PROFILES = {each.name: each for each in (ADULT, _CHILD, _NEONATE, _PIG, _RAT, _MOUSE)}
