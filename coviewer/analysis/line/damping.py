"""A record's damping episodes, and Jansen's warning about a slow upstroke."""

from collections.abc import Iterator, Sequence
from math import isnan

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.episode_kinds import FLUSH
from coviewer.analysis.line import wording
from coviewer.analysis.line.begun_by_flush import begun_by_flushes
from coviewer.analysis.line.brief_damping import brief_damping
from coviewer.analysis.line.fidelity import FidelitySettings, flush_bursts, judge_burst
from coviewer.analysis.line.line_event import LineEvent, outside
from coviewer.analysis.line.proof import judge_narrowing
from coviewer.analysis.line.track import Pulse, Track, TrackReader, bins_in, no_waveform
from coviewer.analysis.line.unflushed import unflushed_damping
from coviewer.analysis.line.windows import joined_runs
from coviewer.arrays import ReadSamples
from coviewer.wording import duration

_PAST_LAST_BEAT_S = 3600.0
"""The detector may have lost a damped pulse for good."""
_BEFORE_FIRST_BEAT_S = 12 * 3600.0
_SHORTEST_REMNANT_S = 20.0
_NEIGHBOURHOOD_S = 60.0
_FLUSH_SLACK_S = 10.0
_SLOW_RISE_S = 0.10
_ALERT_RISE_S = 0.15


def find_damping(
    beats: Beats,
    events: Sequence[LineEvent],
    read_pressure: ReadSamples,
    settings: FidelitySettings,
) -> list[LineEvent]:
    """Episodes in time order and apart. One that a flush ends includes that flush's burst."""
    if not len(beats):
        return []
    reader = TrackReader(beats, events, read_pressure, settings.envelope)
    bursts = flush_bursts(events, beats.fs_hz)
    findings = (judge_burst(bursts, number, reader, settings) for number in range(len(bursts)))
    found = [finding.damping for finding in findings if finding.damping]

    flushed = list(found)
    found += begun_by_flushes(bursts, reader, beats, settings)
    for session, track in _sessions(beats, reader):
        explained = np.zeros(track.bin_count, bool)
        for each in flushed:
            first, last = session.bin_at(each.start), session.bin_at(each.end)
            explained[max(first, 0) : max(last + 1, 0)] = True
        narrowings = unflushed_damping(track, explained, settings, beats.profile)
        found += filter(None, (judge_narrowing(each, track, session, beats) for each in narrowings))
        found += brief_damping(track, session, beats)

    proven = _joined([each for each in found if not each.suspected])
    doubtful = _joined([each for each in found if each.suspected])
    shortest = _SHORTEST_REMNANT_S * beats.fs_hz
    return sorted(proven + [part for each in doubtful for part in outside(each, proven, shortest)])


def _sessions(beats: Beats, reader: TrackReader) -> Iterator[tuple[TrackReader, Track]]:
    """The track only around the beats, so that months without any take no memory."""
    before, after = bins_in(_BEFORE_FIRST_BEAT_S), bins_in(_PAST_LAST_BEAT_S)
    for start, end in joined_runs(beats.onset, beats.end, reader.sample_at(before + after)):
        session = reader.counting_from(max(reader.bin_at(start) - before, 0))
        yield session, session.read(0, session.bin_at(end) + after)


def _joined(episodes: list[LineEvent]) -> list[LineEvent]:
    """Those that meet become one, with the evidence of the longest."""
    starts, ends = np.array(sorted(each[:2] for each in episodes), np.int64).reshape(-1, 2).T
    joined = []
    for start, end in joined_runs(starts, ends, 0):
        parts = (each for each in episodes if start <= each.start < end)
        longest = max(parts, key=lambda each: each.end - each.start)
        joined.append(longest._replace(start=start, end=end))
    return joined


def explain_damping(episode: LineEvent, beats: Beats, events: Sequence[LineEvent]) -> str:
    """How the beats of an episode, found or drawn by hand, differ from those beside it."""
    reader = TrackReader(beats, events, no_waveform, "median")
    first, stop = reader.bin_at(episode.start), reader.bin_at(episode.end) + 1
    reach, slack = bins_in(_NEIGHBOURHOOD_S), _FLUSH_SLACK_S * beats.fs_hz
    flushed = any(
        event.kind == FLUSH
        and event.start - slack <= episode.end <= event.end + slack
        and event.start > episode.start
        for event in events
    )
    sides = {
        "before": reader.read(first - reach, first).typical(),
        "after the flush" if flushed else "afterwards": reader.read(stop, stop + reach).typical(),
    }
    when = max(sides, key=lambda side: np.nan_to_num(sides[side].pulse_mmhg))
    length = duration((episode.end - episode.start) / beats.fs_hz)
    ending = f"It lasts {length}, and {'a' if flushed else 'no'} flush ends it."
    return f"{_contrast(reader.read(first, stop).typical(), sides[when], when)} {ending}"


def _contrast(damped: Pulse, sound: Pulse, when: str) -> str:
    if isnan(damped.pulse_mmhg):
        return "Too few pulses can be found here to measure."
    if isnan(sound.pulse_mmhg):
        return f"Pulse pressure is {damped.pulse_mmhg:.0f} mmHg, with no beats nearby to compare."
    return wording.compared(damped, sound, when)


def rise_time_warning(beats: Beats, row: int) -> str | None:
    """Jansen 2001 flushed at an upstroke of over 100 ms, and alerted at 150 ms.

    Departure: the upstroke is timed from 10 to 90% of its height, which noise moves far less
    than the time to the peak. The limits are for adults, so other bodies get no warning.
    """
    rise_s = float(beats.rise_time_s[row])
    if not (beats.profile.is_adult and rise_s > _SLOW_RISE_S):
        return None
    limit_s, advice = (
        (_ALERT_RISE_S, "the line is probably damped")
        if rise_s > _ALERT_RISE_S
        else (_SLOW_RISE_S, "the line may be damped")
    )
    return (
        f"The upstroke takes {1000 * rise_s:.0f} ms, over {1000 * limit_s:.0f} ms: {advice}, "
        "unless this patient's pulse is slow to rise."
    )
