"""A patient who runs on for as long as asked, and whose settings may change at any moment."""

from typing import NamedTuple

import numpy as np

from coviewer.analysis.episode_kinds import FLUSH
from coviewer.arrays import FloatArray
from coviewer.errors import CoviewerError
from coviewer.simulation.arm_cuff import Forearm
from coviewer.simulation.arteries import RESTING_MMHG, Arteries
from coviewer.simulation.catheter import Line, transducer_noise_mmhg
from coviewer.simulation.ecg import lead_ii_mv
from coviewer.simulation.faults import BALLOON_ML, CUFF, MMHG_PER_CM, Fault, disturb
from coviewer.simulation.heart import Heart, Heartbeats, Physiology
from coviewer.simulation.limits import checked, checked_seed

_SETTLING_S = 12.0
_OUTPUT_WINDOW_S = 8.0
_LOOKAHEAD_S = 0.6  # A P wave begins this long before its pulse, at most.


class Slider(NamedTuple):
    """One setting of a `LivePatient`, and how to offer it."""

    name: str
    title: str
    unit: str
    low: float
    high: float
    default: float
    decimals: int = 0
    logarithmic: bool = False


SLIDERS = (
    Slider("stroke_volume_ml", "Stroke volume", "mL", 20, 130, 70),
    Slider("rate_bpm", "Heart rate", "bpm", 40, 160, 75),
    Slider("resistance_dyn_s_cm5", "Vascular resistance", "dyn·s/cm⁵", 400, 2400, 1200),
    Slider("stiffness_mmhg_ml", "Arterial stiffness", "mmHg/mL", 0.3, 2, 0.7, 2),
    Slider("natural_hz", "Catheter frequency", "Hz", 3, 40, 20, 1, logarithmic=True),
    Slider("damping", "Catheter damping", "", 0.05, 10, 0.3, 2, logarithmic=True),
    Slider("raised_cm", "Transducer above the heart", "cm", -40, 40, 0),
)


class Samples(NamedTuple):
    abp_mmhg: FloatArray
    ecg_mv: FloatArray


class LivePatient:
    """The scenarios' model, a few samples at a time.

    The catheter answers a new setting at once, and the circulation within two beats.
    """

    def __init__(self, fs_hz: float = 250.0, seed: int = 0) -> None:
        self.fs_hz = checked("sample_rate_hz", fs_hz)
        self._settings = {slider.name: float(slider.default) for slider in SLIDERS}
        heart_rng, self._noise_rng = np.random.default_rng(checked_seed(seed)).spawn(2)
        self._heart = Heart(heart_rng)
        self._arteries = Arteries(self.fs_hz)
        self._line = Line(self.fs_hz, RESTING_MMHG)
        self._forearm = Forearm(self.fs_hz, RESTING_MMHG)
        self._faults: list[Fault] = []
        self.has_balloon_pump = False
        self._beats = self._beat_after(-_SETTLING_S - 3)
        self._elapsed_s = -_SETTLING_S
        self.advance(_SETTLING_S)

    @property
    def time_s(self) -> float:
        """The time of the next sample."""
        return round(self._elapsed_s * self.fs_hz) / self.fs_hz

    @property
    def settings(self) -> dict[str, float]:
        """A copy of the present values, by the names in `SLIDERS`."""
        return dict(self._settings)

    @property
    def true_co_l_min(self) -> float:
        """Mean output over the whole beats of the last two breaths."""
        times_s = self._beats.time_s
        recent = (times_s >= self.time_s - _OUTPUT_WINDOW_S) & (times_s < self.time_s)
        ejected_ml = self._beats.stroke_volume_ml[recent].sum()
        return float(0.06 * ejected_ml / self._beats.preceding_s[recent].sum())

    def set(self, **settings: float) -> None:
        """Change settings by the names in `SLIDERS`. If one is refused, none changes."""
        ranges = {slider.name: (slider.low, slider.high) for slider in SLIDERS}
        for name in settings.keys() - ranges.keys():
            raise CoviewerError(f"{name!r} is not a setting. Use: {', '.join(ranges)}.")
        self._settings |= {key: checked(key, value, ranges[key]) for key, value in settings.items()}

    def flush(self, seconds: float = 1.5) -> Fault:
        """Hold the flush valve open from now. The release rings as the catheter is set."""
        flush = Fault(FLUSH, self.time_s, self.time_s + checked("flush_s", seconds))
        self._faults.append(flush)
        return flush

    def inflate_cuff(self, seconds: float = 25.0) -> Fault:
        """Take a cuff pressure on the line's arm, from now."""
        cuff = Fault(CUFF, self.time_s, self.time_s + checked("seconds", seconds))
        self._faults.append(cuff)
        return cuff

    def advance(self, seconds: float) -> Samples:
        """The samples of the next `seconds`. A fraction of a sample is carried over."""
        first = round(self._elapsed_s * self.fs_hz)
        self._elapsed_s += checked("seconds", seconds, (0, 3600))
        times_s = np.arange(first, round(self._elapsed_s * self.fs_hz)) / self.fs_hz
        if not len(times_s):
            return Samples(np.empty(0, np.float32), np.empty(0, np.float32))
        self._plan_beats(times_s[0], times_s[-1] + _LOOKAHEAD_S)
        near = self._beats.around(times_s[0], times_s[-1])
        self._faults = [fault for fault in self._faults if fault.end_s > times_s[0]]
        arm_mmhg = self._arteries.radial_mmhg(times_s, near)
        wrist_mmhg = self._forearm.transmit(times_s, arm_mmhg, self._faults)
        wrist_mmhg = wrist_mmhg - MMHG_PER_CM * self._settings["raised_cm"]
        entering_mmhg = disturb(times_s, wrist_mmhg, self._faults)
        catheter = self._settings["natural_hz"], self._settings["damping"]
        abp_mmhg = self._line.transmit(entering_mmhg, *catheter)
        abp_mmhg += transducer_noise_mmhg(len(times_s), self._noise_rng)
        ecg_mv = lead_ii_mv(times_s, self.fs_hz, near, self._noise_rng)
        return Samples(abp_mmhg.astype(np.float32), ecg_mv.astype(np.float32))

    def _plan_beats(self, now_s: float, until_s: float) -> None:
        """Add beats until one lies beyond `until_s`, and forget those long past."""
        planned = [self._beats.around(now_s - _OUTPUT_WINDOW_S, np.inf)]
        while planned[-1].time_s[-1] <= until_s:
            planned.append(self._beat_after(planned[-1].time_s[-1]))
        self._beats = Heartbeats._make(map(np.concatenate, zip(*planned, strict=True)))

    def _beat_after(self, last_s: float) -> Heartbeats:
        state = Physiology(
            **{name: value for name, value in self._settings.items() if name in Physiology._fields}
        )
        wait_s = 60 / self._heart.rate_bpm(np.array([last_s]), state)
        beat = self._heart.beats(last_s + wait_s, wait_s, np.array([False]), state)
        return beat._replace(balloon_ml=np.array([BALLOON_ML * self.has_balloon_pump]))
