"""`coviewer.plot_span` and `coviewer.plot_trend`. matplotlib is loaded only when one is called."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from coviewer.errors import CoviewerError
from coviewer.recording.model import Channel, Recording
from coviewer.review.review import Review, state_of
from coviewer.review.spans import span_between
from coviewer.study.figures.saving import draw_figure
from coviewer.study.figures.subject import Subject

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_span(
    review: Review, start_s: float, end_s: float, channels: str | Iterable[str] = ()
) -> Figure:
    """Draw the pressure over a span, with its beats, episodes and events.

    Parameters
    ----------
    review
        From `open_review`.
    start_s, end_s
        What lies beyond the recording is cut off. A long span is drawn as an envelope.
    channels
        The names of other channels to draw above the pressure.

    Returns
    -------
    matplotlib.figure.Figure
        Its time axis is in seconds. It needs no display, and a notebook shows it.

    Examples
    --------
    >>> coviewer.plot_span(review, 810, 830, channels=["II"]).savefig("flush.pdf")
    """
    state = state_of(review)
    recording, abp = state.recording, state.recording.abp
    start, end = span_between(abp, start_s, end_s)
    names = [channels] if isinstance(channels, str) else channels or ()
    subject = Subject(
        recording,
        state.decisions,
        state.current_result,
        (start / abp.fs_hz, end / abp.fs_hz),
        channels=tuple(_channel(recording, name) for name in names),
    )
    return draw_figure("view", subject)


def plot_trend(review: Review) -> Figure:
    """Draw cardiac output over the whole record, with its references, episodes and events.

    Parameters
    ----------
    review
        From `open_review`. Without a calibration, the output is drawn as change from its median.

    Returns
    -------
    matplotlib.figure.Figure
        Its time axis is in seconds. It needs no display, and a notebook shows it.

    Examples
    --------
    >>> figure = coviewer.plot_trend(review)
    >>> figure.axes[0].set_ylim(2, 8)
    >>> figure.savefig("trend.svg")
    """
    state = state_of(review)
    whole_s = 0.0, state.recording.duration_s
    return draw_figure("trend", Subject(state.recording, state.decisions, state.result, whole_s))


def _channel(recording: Recording, name: str) -> Channel:
    for channel in recording.channels:
        if channel.name == name:
            return channel
    names = ", ".join(channel.name for channel in recording.channels)
    raise CoviewerError(f"{recording.name} has no channel {name!r}. Choose among: {names}.")
