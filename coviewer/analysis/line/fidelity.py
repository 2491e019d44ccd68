"""The fidelity search: whether a flush ended damping, and how far back that reached."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Literal, NamedTuple

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.episode_kinds import DAMPING, FLUSH
from coviewer.analysis.line import wording
from coviewer.analysis.line.extent import Extent, damped_extent
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.line.signs import (
    as_adult,
    damped_across_flush,
    mean_holds_across_flush,
    plainly_damped,
)
from coviewer.analysis.line.track import BIN_S, Pulse, Track, TrackReader, bins_in
from coviewer.analysis.line.windows import joined_runs
from coviewer.arrays import FloatArray, ReadSamples
from coviewer.errors import CoviewerError

ENVELOPES = ("median", "rms", "hilbert")

SYSTOLIC_SCATTER = 0.05
DIASTOLIC_SCATTER = 0.025
"""One σ of each envelope about the mean pressure, as a share of the pulse pressure."""

_RANGES = {"window_s": (1.0, 600.0), "sigma": (0.1, 10.0), "baseline_s": (5.0, 1800.0)}
_BURST_GAP_S = 30.0
_LONGEST_WAIT_S = 120.0
_SHORTEST_EVIDENCE_S = 10.0
_SHORTEST_DAMPING_S = 15.0
_LOOK_BACK_S = (2 * 3600.0, 24 * 3600.0)
_DRAWN_BEFORE_S = 300.0


@dataclass(frozen=True)
class FidelitySettings:
    envelope: Literal["median", "rms", "hilbert"] = "median"
    window_s: float = 30.0
    """W: the envelopes are medians over this long, and must stay in their bands this long."""
    sigma: float = 2.0
    """The half-width of the bands, in units of the envelopes' scatter on sound lines."""
    baseline_s: float = 120.0
    """How much of the pulse after the flush sets the baselines."""

    def __post_init__(self) -> None:
        if self.envelope not in ENVELOPES:
            raise CoviewerError(
                f"There is no envelope {self.envelope!r}: choose from {', '.join(ENVELOPES)}."
            )
        for name, (low, high) in _RANGES.items():
            value = getattr(self, name)
            if (
                isinstance(value, bool)
                or not isinstance(value, Real)
                or not low <= float(value) <= high
            ):
                raise CoviewerError(
                    f"The fidelity search's {name} is {value!r}: "
                    f"give a number from {low:g} to {high:g}."
                )

    @property
    def tolerated_loss(self) -> float:
        """The share of the pulse pressure that is lost when both envelopes leave their bands."""
        return self.sigma * (SYSTOLIC_SCATTER + DIASTOLIC_SCATTER)


@dataclass(frozen=True, eq=False)
class FidelitySearch:
    """Envelopes have NaN where the line was worked on; baselines are NaN if no pulse follows."""

    time_s: FloatArray
    systolic_mmhg: FloatArray
    diastolic_mmhg: FloatArray
    systolic_baseline_mmhg: float
    diastolic_baseline_mmhg: float
    systolic_sigma_mmhg: float
    diastolic_sigma_mmhg: float
    damping: LineEvent | None
    explanation: str


class Finding(NamedTuple):
    damping: LineEvent | None
    baseline: Pulse
    explanation: str


def search_fidelity(
    flush: LineEvent,
    beats: Beats,
    events: Sequence[LineEvent],
    read_pressure: ReadSamples,
    settings: FidelitySettings,
) -> FidelitySearch:
    """Search back from a flush, which need not be among `events` (Chen 2009, 4.2.2 and 4.2.3).

    Departures: a burst of flushes is one attempt; the attempt must have widened the pulse, with
    the mean holding; only the envelopes' distance from each other is tested, so that drifting
    pressure is no damping; and sound minutes before the damping join the baseline.
    """
    events = [*events, LineEvent(flush.start, flush.end, FLUSH)]
    bursts = flush_bursts(events, beats.fs_hz)
    number = next(i for i, burst in enumerate(bursts) if burst.end >= flush.end)
    reader = TrackReader(beats, events, read_pressure, settings.envelope)
    damping, baseline, explanation = judge_burst(bursts, number, reader, settings)

    first = max(reader.bin_at((damping or bursts[number]).start) - bins_in(_DRAWN_BEFORE_S), 0)
    stop = max(reader.bin_at(bursts[number].end), first) + bins_in(settings.baseline_s) + 2
    drawn = reader.read(first, stop).smoothed(settings.window_s)
    return FidelitySearch(
        time_s=(np.arange(first, stop) + 0.5) * BIN_S,
        systolic_mmhg=drawn.systolic_mmhg,
        diastolic_mmhg=drawn.systolic_mmhg - drawn.pulse_mmhg,
        systolic_baseline_mmhg=baseline.systolic_mmhg,
        diastolic_baseline_mmhg=baseline.systolic_mmhg - baseline.pulse_mmhg,
        systolic_sigma_mmhg=settings.sigma * SYSTOLIC_SCATTER * baseline.pulse_mmhg,
        diastolic_sigma_mmhg=settings.sigma * DIASTOLIC_SCATTER * baseline.pulse_mmhg,
        damping=damping,
        explanation=explanation,
    )


def flush_bursts(events: Sequence[LineEvent], fs_hz: float) -> list[LineEvent]:
    """Each attempt to clear the line, from the start of its first flush to the end of its last."""
    spans = sorted(event[:2] for event in events if event.kind == FLUSH)
    starts, ends = np.array(spans, np.int64).reshape(-1, 2).T
    return [LineEvent(*span, FLUSH) for span in joined_runs(starts, ends, _BURST_GAP_S * fs_hz)]


def judge_burst(
    bursts: Sequence[LineEvent], number: int, reader: TrackReader, settings: FidelitySettings
) -> Finding:
    burst = bursts[number]
    before, after, baseline = pulses_around(bursts, number, reader, settings)
    pair = as_adult(before, reader.profile), as_adult(after, reader.profile)
    if not damped_across_flush(*pair):
        explanation = wording.no_damping(before, after, mean_holds_across_flush(*pair))
        return Finding(None, baseline, explanation)
    last = reader.bin_at(burst.start)
    extent = _search_back(reader, last, baseline, settings)
    if extent.bin_count < bins_in(_SHORTEST_DAMPING_S) + 1:
        return Finding(None, baseline, wording.WITHIN_BANDS)
    halved = before.pulse_mmhg < after.pulse_mmhg / 2
    if not extent.bounded and not (halved or plainly_damped(*pair)):
        return Finding(None, baseline, wording.never_sound(before, after))
    evidence = wording.damping_evidence(before, after, "afterwards", "and a flush ends it")
    chance = 0.97 if halved else 0.85
    start = reader.sample_at(last - extent.bin_count)
    damping = LineEvent(start, burst.end, DAMPING, evidence, chance)
    explanation = wording.cleared(before, after, extent.bin_count * BIN_S, extent.bounded)
    return Finding(damping, extent.baseline, explanation)


def pulses_around(
    bursts: Sequence[LineEvent], number: int, reader: TrackReader, settings: FidelitySettings
) -> tuple[Pulse, Pulse, Pulse]:
    """The pulse just before a burst, just after it and at baseline, short of other bursts."""
    start, end = reader.bin_at(bursts[number].start), reader.bin_at(bursts[number].end)
    first = start - bins_in(_LONGEST_WAIT_S + settings.window_s)
    stop = end + bins_in(_LONGEST_WAIT_S + settings.baseline_s)
    if number > 0:
        first = max(first, reader.bin_at(bursts[number - 1].end))
    if number + 1 < len(bursts):
        stop = min(stop, reader.bin_at(bursts[number + 1].start))
    earlier = reader.read(first, start).part(slice(None, None, -1))
    later = reader.read(end, stop)
    return (
        _opening(earlier, settings.window_s),
        _opening(later, min(settings.baseline_s, 2 * settings.window_s)),
        _opening(later, settings.baseline_s),
    )


def _opening(track: Track, duration_s: float) -> Pulse:
    """What is typical of the first bins that have a value; all NaN if they are too few."""
    least = bins_in(_SHORTEST_EVIDENCE_S)
    bins = np.flatnonzero(~np.isnan(track.pulse_mmhg))[: max(bins_in(duration_s), least)]
    return track.part(bins if len(bins) >= least else bins[:0]).typical()


def _search_back(
    reader: TrackReader, last: int, baseline: Pulse, settings: FidelitySettings
) -> Extent:
    for look_back_s in _LOOK_BACK_S:
        first = max(last - bins_in(look_back_s), 0)
        backwards = reader.read(first, last).part(slice(None, None, -1))
        extent = damped_extent(
            backwards, baseline, settings.baseline_s, settings.window_s, settings.tolerated_loss
        )
        if first == 0 or extent.bin_count < 0.75 * backwards.bin_count:
            break
    return extent
