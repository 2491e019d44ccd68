"""A faulty catheter laid over a real recording."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from coviewer.arrays import FloatArray, ReadSamples
from coviewer.errors import CoviewerError
from coviewer.recording.model import Channel, Recording
from coviewer.simulation.catheter import Catheter, Line
from coviewer.simulation.limits import checked

_BLOCK = 16384
_FADE_S = 0.25


def with_catheter(
    recording: Recording, natural_hz: float, damping: float, start_s: float, end_s: float
) -> Recording:
    """The recording as if its pressure had also passed through this catheter for a while.

    Nothing is computed until it is read. Gaps, other channels and samples outside the span stay
    as they are. The result has no path, since no file holds it.
    """
    abp = recording.abp
    catheter = Catheter(checked("natural_hz", natural_hz), checked("damping", damping))
    if natural_hz >= abp.fs_hz / 2:
        raise CoviewerError(
            f"A recording at {abp.fs_hz:g} Hz cannot show ringing at {natural_hz:g} Hz. "
            f"Choose a frequency under {abp.fs_hz / 2:g} Hz."
        )
    duration_s = abp.sample_count / abp.fs_hz
    start_s = checked("start_s", start_s, (0, duration_s))
    end_s = min(checked("end_s", end_s, (0, np.inf)), duration_s)
    if end_s <= start_s:
        raise CoviewerError(f"The fault must end after its start at {start_s:g} s.")
    span = round(start_s * abp.fs_hz), round(end_s * abp.fs_hz)
    faulty = replace(abp, read_stored=_faulty_reader(abp, catheter, *span))
    fault = f"{natural_hz:g} Hz, damping {damping:g}"
    notice = f"A simulated catheter ({fault}) alters the pressure from {start_s:g} to {end_s:g} s."
    return replace(
        recording,
        name=f"{recording.name} with a simulated catheter ({fault})",
        channels=tuple(faulty if each is abp else each for each in recording.channels),
        path=None,
        notices=(*recording.notices, notice),
        simulated=True,
    )


def _faulty_reader(abp: Channel, catheter: Catheter, first: int, last: int) -> ReadSamples:
    lead = int(catheter.memory_s * abp.fs_hz) + 2

    # Fixed blocks give a sample the same value whichever window asks for it.
    @lru_cache(maxsize=8)
    def block(number: int) -> FloatArray:
        start, stop = number * _BLOCK, (number + 1) * _BLOCK
        sound = abp.read(start - lead, stop)
        change_mmhg = _transmitted(sound, abp.fs_hz, catheter)[lead:] - sound[lead:]
        samples = np.arange(start, stop)
        from_edge_s = np.minimum(samples - first, last - samples) / abp.fs_hz
        return sound[lead:] + (from_edge_s / _FADE_S).clip(0, 1) * change_mmhg

    def read(start: int, stop: int) -> FloatArray:
        if stop <= first or last <= start:
            return abp.read(start, stop)
        numbers = range(start // _BLOCK, (stop - 1) // _BLOCK + 1)
        return np.concatenate([block(each) for each in numbers])[start % _BLOCK :][: stop - start]

    return read


def _transmitted(pressure_mmhg: FloatArray, fs_hz: float, catheter: Catheter) -> FloatArray:
    """The line starts at rest after each gap."""
    passed = pressure_mmhg.astype(float)
    edges = np.flatnonzero(np.diff(np.isfinite(passed), prepend=False, append=False))
    for start, stop in edges.reshape(-1, 2):
        passed[start:stop] = Line(fs_hz, passed[start]).transmit(passed[start:stop], *catheter)
    return passed
