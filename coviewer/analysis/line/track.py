"""The size, level and shape of the pulse in bins of five seconds."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.line.envelopes import WAVEFORM_ENVELOPES
from coviewer.analysis.line.line_event import STILL_PULSING, LineEvent
from coviewer.analysis.line.outline import ABSURD_MMHG
from coviewer.analysis.line.windows import joined_runs, median, row_quantile, running_quantile
from coviewer.arrays import BoolArray, FloatArray, IntArray, ReadSamples, runs_of

BIN_S = 5.0

_LEAST_COVERED_SHARE = 0.3
_SETTLING_S = 1.0
_PIECES_A_BIN = 3
_LARGEST_MISSING_SHARE = 0.1
_BINS_A_READ = 720
_LOWEST_LIVE_MMHG = 30.0
_SMALLEST_PULSE_MMHG = 0.5


class Pulse(NamedTuple):
    """What is typical of some stretch of the track."""

    systolic_mmhg: float
    pulse_mmhg: float
    mean_mmhg: float
    sharpness_hz: float
    rate_bpm: float


class Track(NamedTuple):
    """One value a bin, or NaN. Bin `i` of a record starts at `i * BIN_S` seconds."""

    systolic_mmhg: FloatArray
    pulse_mmhg: FloatArray
    mean_mmhg: FloatArray
    sharpness_hz: FloatArray
    """The steepest upstroke over the pulse pressure: shape, whatever the size."""
    rate_bpm: FloatArray

    @property
    def bin_count(self) -> int:
        return len(self.pulse_mmhg)

    def part(self, bins: slice | IntArray) -> Track:
        return Track._make(column[bins] for column in self)

    def typical(self) -> Pulse:
        return Pulse._make(map(median, self))

    def smoothed(self, window_s: float) -> Track:
        """Running medians. A bin without a value stays without."""
        reach, blank = int(window_s / BIN_S / 2), 0 * self.pulse_mmhg
        return Track._make(running_quantile(column, reach) + blank for column in self)


def typical_beat(beats: Beats, rows: slice | IntArray = slice(None)) -> Pulse:
    """The medians of some beats."""
    systolic = beats.systolic_mmhg[rows]
    pulse = np.maximum(systolic - beats.diastolic_mmhg[rows], _SMALLEST_PULSE_MMHG)
    sharpness = beats.steepest_rise_mmhg_s[rows] / pulse
    rate = 60 * beats.fs_hz / (beats.end[rows] - beats.onset[rows])
    return Pulse._make(map(median, (systolic, pulse, beats.mean_mmhg[rows], sharpness, rate)))


def bins_in(duration_s: float) -> int:
    return max(round(duration_s / BIN_S), 1)


def no_waveform(start: int, stop: int) -> FloatArray:
    """For a track that is made of beats alone."""
    return np.broadcast_to(np.float32("nan"), stop - start)


class TrackReader:
    """Makes any part of a record's track. Flushes, occlusions and zeroing are left out."""

    def __init__(
        self, beats: Beats, events: Sequence[LineEvent], read_pressure: ReadSamples, envelope: str
    ) -> None:
        self._beats, self._read_pressure, self._envelope = beats, read_pressure, envelope
        self.profile = beats.profile
        self._stride, self._origin = BIN_S * beats.fs_hz, 0
        spans = [event[:2] for event in events if event.kind not in STILL_PULSING]
        margin = round(_SETTLING_S * beats.fs_hz)
        self._left_out = np.array(spans, np.int64).reshape(-1, 2) + np.array([-margin, margin])

    def counting_from(self, origin: int) -> TrackReader:
        """A reader whose bin 0 is the record's bin `origin`."""
        reader = copy(self)
        reader._origin = origin
        return reader

    def bin_at(self, sample: int) -> int:
        return int(sample / self._stride) - self._origin

    def sample_at(self, bin_number: int) -> int:
        return int(np.ceil((self._origin + bin_number) * self._stride))

    def read(self, first: int, stop: int) -> Track:
        columns = self._from_beats(first, stop)
        usable = self._usable(self._origin + first, self._origin + stop)
        # A detector may lose a damped pulse altogether, so the waveform speaks where beats don't.
        beatless = usable & np.isnan(columns.pulse_mmhg)
        wanted = beatless if self._envelope == "median" else usable
        for start, end in joined_runs(*runs_of(wanted), bridge=12):
            for low in range(start, end, _BINS_A_READ):
                bins = slice(low, min(low + _BINS_A_READ, end))
                self._fill(columns.part(bins), self._origin + first + low, beatless[bins])
        live = columns.mean_mmhg > _LOWEST_LIVE_MMHG * self.profile.pressure_scale
        unusable = ~(usable & live)
        np.maximum(columns.pulse_mmhg, _SMALLEST_PULSE_MMHG, out=columns.pulse_mmhg)
        for column in columns:
            column[unusable] = np.nan
        return columns

    def _usable(self, first: int, stop: int) -> BoolArray:
        usable = np.arange(first, stop) >= 0
        spans = (self._left_out / self._stride).astype(np.int64) - first
        for start, last in spans[(spans[:, 1] >= 0) & (spans[:, 0] < stop - first)]:
            usable[max(start, 0) : last + 1] = False
        return usable

    def _from_beats(self, first: int, stop: int) -> Track:
        """Strong beats weigh more, so it hardly matters whether a detector finds the weak ones."""
        beats, count = self._beats, stop - first
        rows = beats.starting_in(self.sample_at(first), self.sample_at(stop))
        bins = (beats.onset[rows] / self._stride).astype(np.int64) - self._origin
        bins = (bins - first).clip(0, count - 1)
        systolic = beats.systolic_mmhg[rows]
        pulse = np.maximum(systolic - beats.diastolic_mmhg[rows], _SMALLEST_PULSE_MMHG)
        period_s = (beats.end[rows] - beats.onset[rows]) / beats.fs_hz

        def total(values: FloatArray) -> FloatArray:
            return np.bincount(bins, values, count).astype(float)

        covered_s = total(period_s)
        covered_s[covered_s < _LEAST_COVERED_SHARE * BIN_S] = np.nan
        weight = total(pulse) + 0 * covered_s
        return Track(
            total(systolic * pulse) / weight,
            total(pulse * pulse) / weight,
            total(beats.mean_mmhg[rows] * period_s) / covered_s,
            total(np.maximum(beats.steepest_rise_mmhg_s[rows], 1)) / weight,
            60 * np.bincount(bins, minlength=count) / covered_s,
        )

    def _fill(self, columns: Track, first: int, beatless: BoolArray) -> None:
        """Write what the waveform shows into the columns. It tells nothing of shape or rate."""
        starts = np.ceil(np.arange(first, first + len(beatless)) * self._stride).astype(np.int64)
        width = max(int(self._stride) // _PIECES_A_BIN, 1) * _PIECES_A_BIN
        pressure = self._read_pressure(int(starts[0]), int(starts[-1]) + width)
        if np.isnan(pressure).all():
            return
        wanted = beatless if self._envelope == "median" else np.ones_like(beatless)
        rows = sliding_window_view(pressure, width)[starts[wanted] - starts[0]]
        _bridge_dropouts(rows)
        pieces = rows.reshape(len(rows), _PIECES_A_BIN, -1)
        mean = row_quantile(pieces.mean(axis=2))
        if self._envelope == "median":
            systolic, pulse = row_quantile(pieces.max(axis=2)), row_quantile(np.ptp(pieces, axis=2))
        else:
            amplitude = WAVEFORM_ENVELOPES[self._envelope](rows)
            systolic, pulse = mean + amplitude, 2 * amplitude
        columns.systolic_mmhg[wanted], columns.pulse_mmhg[wanted] = systolic, pulse
        columns.mean_mmhg[wanted] = mean


def _bridge_dropouts(rows: FloatArray) -> None:
    """Draw straight lines over the odd missing sample, and blank the rows that lack many."""
    missing = ~(np.abs(rows) < ABSURD_MMHG)
    lost = missing.mean(axis=1) > _LARGEST_MISSING_SHARE
    holes = np.flatnonzero(missing & ~lost[:, None])
    if len(holes):
        present = np.flatnonzero(~missing)
        rows.flat[holes] = np.interp(holes, present, rows.flat[present])
    rows[lost] = np.nan
