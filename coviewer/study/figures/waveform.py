"""The stretch in view: the pressure with its marks, under any other channels."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from coviewer.analysis.episode_kinds import FLUSH
from coviewer.arrays import FloatArray
from coviewer.recording.model import Channel
from coviewer.review.verdicts import BAD, UNCERTAIN
from coviewer.study.evaluate.plots import COLOURS, GREY
from coviewer.study.figures import page
from coviewer.study.figures.subject import Subject

_INK = "#1a222c"
_MOST_SAMPLES = 12_000
_READ_SAMPLES = 1 << 20
_LONGEST_WITH_ONSETS_S = 40


def view_figure(subject: Subject) -> Figure:
    others, (start_s, end_s) = subject.channels, subject.span_s
    title = f"{subject.time_text(start_s)} to {subject.time_text(end_s)}"
    figure = page.sheet(subject, title, page.PAGE_INCHES, 3.1 + 0.85 * len(others))
    ratios = [1] * len(others) + [2.6]
    *above, pressure = figure.subplots(
        len(ratios), sharex=True, squeeze=False, height_ratios=ratios
    )[:, 0]
    for axes, channel in zip(above, others, strict=True):
        draw_channel(axes, channel, subject.span_s, GREY)
    draw_pressure(pressure, subject, subject.span_s)
    if subject.scale_mmhg:
        pressure.set_ylim(subject.scale_mmhg)
    _draw_names(pressure, subject)
    figure.align_ylabels()
    page.legend_below(figure, pressure)
    return figure


def draw_pressure(axes: Axes, subject: Subject, span_s: tuple[float, float]) -> None:
    draw_channel(axes, subject.recording.abp, span_s, _INK)
    page.shade_episodes(axes, subject, span_s)
    page.time_axis(axes, subject, *span_s)
    _draw_beats(axes, subject, span_s)


def draw_channel(axes: Axes, channel: Channel, span_s: tuple[float, float], colour: str) -> None:
    start, stop = int(span_s[0] * channel.fs_hz), int(span_s[1] * channel.fs_hz) + 2
    if stop - start <= _MOST_SAMPLES:
        samples = channel.read(start, stop)
        axes.plot(np.arange(start, stop) / channel.fs_hz, samples, color=colour, lw=0.8)
    else:
        times_s, lows, highs = _envelope(channel, start, stop)
        axes.fill_between(times_s, lows, highs, color=colour, lw=0.3, alpha=0.6)
        _fit_to_bulk(axes, lows, highs)
    unit = f" ({page.shortened(channel.unit, 10)})" if channel.unit else ""
    axes.set_ylabel(page.shortened(channel.name, 14) + unit)


def _fit_to_bulk(axes: Axes, lows: FloatArray, highs: FloatArray) -> None:
    """A few spikes would otherwise flatten hours of signal."""
    if np.isfinite(lows).any():
        low, high = float(np.nanpercentile(lows, 5)), float(np.nanpercentile(highs, 95))
        margin = 0.4 * (high - low) or 1
        axes.set_ylim(low - margin, high + margin)


def _envelope(channel: Channel, start: int, stop: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Read a piece at a time, so that days of signal take little memory."""
    width = -(-(stop - start) // page.COLUMNS)
    step = max(_READ_SAMPLES // width, 1) * width
    lows, highs = [], []
    for first in range(start, stop, step):
        samples = channel.read(first, min(first + step, stop))
        columns = np.arange(0, len(samples), width)
        lows.append(np.fmin.reduceat(samples, columns))
        highs.append(np.fmax.reduceat(samples, columns))
    times_s = (np.arange(start, stop, width) + width / 2) / channel.fs_hz
    return times_s, np.concatenate(lows), np.concatenate(highs)


def _draw_beats(axes: Axes, subject: Subject, span_s: tuple[float, float]) -> None:
    """A strip under the trace marks the beats that do not count."""
    if (result := subject.result) is None:
        return
    fs_hz = result.beats.fs_hz
    rows = result.beats.touching(int(span_s[0] * fs_hz), int(span_s[1] * fs_hz) + 1)
    beats, reviewer = result.beats[rows], result.verdicts.reviewer[rows]
    uncertain = reviewer == UNCERTAIN
    rejected = reviewer == BAD if subject.is_blind else ~result.verdicts.good[rows] & ~uncertain
    spans_s = np.column_stack([beats.onset, beats.end]) / fs_hz
    for chosen, name, colour, up in (
        (rejected, "Left out", COLOURS[1], (0, 0.03)),
        (uncertain, "Uncertain beats", COLOURS[3], (0.035, 0.015)),
    ):
        page.shade_spans(axes, spans_s[chosen], span_s, name, color=colour, up=up, zorder=3)
    if span_s[1] - span_s[0] > _LONGEST_WITH_ONSETS_S:
        return
    # The ripple on a flush's plateau is no beat.
    flushes = np.array([each[:2] for each in subject.episodes if each.kind == FLUSH]).reshape(-1, 2)
    in_flush = (flushes[:, 0] < beats.end[:, None]) & (beats.onset[:, None] < flushes[:, 1])
    if len(beats := beats[np.flatnonzero(~in_flush.any(axis=1))]):
        ends = np.rint(beats.onset + beats.systole_s * fs_hz).astype(np.int64)
        mmhg = subject.recording.abp.read(int(beats.onset[0]), int(ends.max()) + 1)
        axes.plot(
            beats.onset_s, beats.onset_mmhg, ls="", marker=6, ms=4, color=COLOURS[0], label="Onset"
        )
        axes.plot(
            ends / fs_hz,
            mmhg[ends - beats.onset[0]],
            "o",
            ms=2.8,
            color=COLOURS[0],
            label="End of systole",
        )


def _draw_names(axes: Axes, subject: Subject) -> None:
    """Of the events and episodes in view."""
    (start_s, end_s), fs_hz = subject.span_s, subject.recording.abp.fs_hz
    names = [
        (
            max(each.start / fs_hz, start_s),
            ": ".join(filter(None, [subject.decisions.kind(each.kind).title, each.note])),
        )
        for each in subject.episodes
        if each.start / fs_hz < end_s and each.end / fs_hz > start_s
    ]
    page.draw_names(axes, subject, subject.span_s, names)
