"""Finds flushes, occlusions and zeroing in the pressure itself."""


from coviewer.analysis.beats.stretches import runs_of
from coviewer.analysis.line.event import LineEvent
from coviewer.arrays import FloatArray


def find_line_events(pressure: FloatArray, fs_hz: float) -> list[LineEvent]:
    """Sorted events, in samples from the start of `pressure`."""
    events = []
    for kind, mask, least_s in (("flush", pressure > 160, 0.5), ("zeroing", abs(pressure) < 8, 4)):
        for start, end in zip(*runs_of(mask), strict=True):
            if end - start >= least_s * fs_hz:
                events.append(LineEvent(int(start), int(end), kind))
    return sorted(events)
