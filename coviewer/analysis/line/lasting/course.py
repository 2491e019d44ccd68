"""The pulse over a whole record, with the times at which there was none taken out."""

from collections.abc import Sequence

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.line.line_event import STILL_PULSING, LineEvent
from coviewer.analysis.line.track import BIN_S, Pulse, TrackReader, no_waveform
from coviewer.analysis.line.windows import leading, median
from coviewer.arrays import FloatArray, IntArray

RATE_HOLDS_WITHIN = 0.1
SIDE_BINS = 4
"""A state must last for this many bins beside a step."""

_RHYTHM_BINS = 30
_LEAST_RAMP_BINS = 6
_LONGEST_LAPSE_BINS = 24


class Course:
    """The track's bins that hold beats. A *place* is an index into them."""

    def __init__(self, beats: Beats, events: Sequence[LineEvent]) -> None:
        self.beats = beats
        self._interruptions = [
            event for event in events if event.kind not in STILL_PULSING and not event.suspected
        ]
        self._edges = np.array([each[:2] for each in self._interruptions]).reshape(-1, 2).T
        self._reader = TrackReader(beats, self._interruptions, no_waveform, "median")
        track = self._reader.read(0, self._reader.bin_at(int(beats.onset[-1])) + 1)
        self.bins = np.flatnonzero(np.isfinite(track.pulse_mmhg))
        self.track = track.part(self.bins)
        own_bins = (beats.onset / (BIN_S * beats.fs_hz)).astype(np.int64)
        self.rows: IntArray = np.flatnonzero(np.isfinite(track.pulse_mmhg)[own_bins])
        """The beats that start in a place."""

    def __len__(self) -> int:
        return len(self.bins)

    def typical(self, first: int, stop: int) -> Pulse:
        return self.track.part(slice(max(first, 0), max(stop, 0))).typical()

    def rate_holds(self, one: Pulse, other: Pulse, place: int) -> bool:
        """Within a tenth, or within what an irregular rhythm does by itself."""
        rates = self.track.rate_bpm[max(place - _RHYTHM_BINS, 0) : place + _RHYTHM_BINS]
        allowed = max(RATE_HOLDS_WITHIN * one.rate_bpm, 2 * median(np.abs(np.diff(rates))))
        return abs(one.rate_bpm - other.rate_bpm) <= allowed

    def place_at(self, sample: int) -> int:
        """The place that holds this sample, or else the next."""
        return int(self.bins.searchsorted(self._reader.bin_at(sample)))

    def place_after(self, place: int, duration_s: float) -> int:
        """The first place this much later, or earlier if it is negative."""
        start = self.bins[min(place, len(self) - 1)]
        return int(self.bins.searchsorted(start + duration_s / BIN_S))

    def start_of(self, place: int) -> int:
        """In samples. The place after the last starts where the last ends."""
        if place == len(self):
            return min(self._reader.sample_at(self.bins[-1] + 2), int(self.beats.end[-1]))
        return self._reader.sample_at(self.bins[place])

    def interruptions_in(self, start: int, end: int) -> list[LineEvent]:
        """The episodes without a pulse that touch a span of samples."""
        touching = (self._edges[0] < end) & (self._edges[1] > start)
        return [self._interruptions[number] for number in np.flatnonzero(touching)]


def prevailing(share: FloatArray, level: float) -> int:
    """How many of the first values lie above a level on the whole, though a few may not."""
    lead = np.r_[0, np.cumsum(np.clip(share / level - 1, -1, 1))]
    going_on = leading(np.maximum.accumulate(lead) - lead < _LONGEST_LAPSE_BINS)
    return int(lead[:going_on].argmax())


def fading(share: FloatArray) -> int:
    """After how many values a fault has faded to nothing, given the share of it in each.

    The last of a ramp is lost in the patient's own drift. So the places where a half and a fifth
    are left are sought, and the line through them is drawn on to zero. The ramp's lower half
    may take only a few times as long as its upper.
    """
    half = prevailing(share, 0.5)
    longest = min(half, 4 * (half - prevailing(share[:half], 0.8))) + _LEAST_RAMP_BINS
    fifth = prevailing(share[half : half + longest], 0.2)
    return min(half + min(round(fifth * 0.5 / 0.3), longest), len(share))
