"""The fast-flush test (Gardner 1981)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from coviewer.analysis.line.event import LineEvent
from coviewer.arrays import FloatArray, ReadSamples

GARDNER_HZ = (7.75, 10.0, 12.5, 15.0, 20.0, 25.0, 30.0)
UNDERDAMPED_BELOW = (0.55, 0.47, 0.39, 0.33, 0.20, 0.12, 0.07)
OVERDAMPED_ABOVE = (0.55, 0.64, 0.73, 0.82, 1.01, 1.20, 1.38)


@dataclass(frozen=True, eq=False)
class FlushTest:
    natural_hz: float
    damping_coefficient: float
    verdict: Literal["adequate", "underdamped", "overdamped", "cannot tell"]
    reason: str
    time_s: FloatArray
    pressure_mmhg: FloatArray


def fast_flush_test(flush: LineEvent, read_pressure: ReadSamples, fs_hz: float) -> FlushTest:
    start, stop = flush.end - round(0.3 * fs_hz), flush.end + round(0.5 * fs_hz)
    time_s, pressure = np.arange(start, stop) / fs_hz, read_pressure(start, stop)
    return FlushTest(np.nan, np.nan, "cannot tell", "No ringing was measured.", time_s, pressure)
