"""The fidelity search: how far back from a flush the line was damped."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite
from numbers import Real
from typing import Literal

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.line.event import LineEvent
from coviewer.arrays import FloatArray, ReadSamples
from coviewer.errors import CoviewerError

ENVELOPES = ("median", "rms", "hilbert")


@dataclass(frozen=True)
class FidelitySettings:
    envelope: Literal["median", "rms", "hilbert"] = "median"
    window_s: float = 30.0
    sigma: float = 2.0
    baseline_s: float = 60.0

    def __post_init__(self) -> None:
        if self.envelope not in ENVELOPES:
            raise CoviewerError(f"The envelope is one of {', '.join(ENVELOPES)}.")
        for value in (self.window_s, self.sigma, self.baseline_s):
            if not isinstance(value, Real) or not isfinite(value) or value <= 0:
                raise CoviewerError(
                    f"{value!r} is no setting for the search: give a number over 0."
                )


@dataclass(frozen=True, eq=False)
class FidelitySearch:
    time_s: FloatArray
    systolic_mmhg: FloatArray
    diastolic_mmhg: FloatArray
    systolic_baseline_mmhg: float
    diastolic_baseline_mmhg: float
    systolic_sigma_mmhg: float
    diastolic_sigma_mmhg: float
    damping: LineEvent | None
    explanation: str


def search_fidelity(
    flush: LineEvent,
    beats: Beats,
    events: Sequence[LineEvent],
    read_pressure: ReadSamples,
    settings: FidelitySettings,
) -> FidelitySearch:
    reach = round(settings.baseline_s * beats.fs_hz)
    near = beats[beats.starting_in(flush.start - 60 * reach, flush.end + reach)]
    after = near[near.onset > flush.end]
    systolic = diastolic = np.nan
    damping = None
    if len(after):
        systolic = float(np.median(after.systolic_mmhg))
        diastolic = float(np.median(after.diastolic_mmhg))
        sound = near.onset[
            (near.end < flush.start) & (near.pulse_mmhg > 0.85 * (systolic - diastolic))
        ]
        if len(sound) and flush.start - sound[-1] > reach / 2:
            damping = LineEvent(int(sound[-1]), flush.end, "damping")
    words = "The flush ended damping." if damping else "The flush changed nothing."
    band = 2.5 * settings.sigma
    return FidelitySearch(
        near.onset_s,
        near.systolic_mmhg,
        near.diastolic_mmhg,
        systolic,
        diastolic,
        band,
        band,
        damping,
        words,
    )
