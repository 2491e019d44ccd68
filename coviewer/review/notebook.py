"""A review as a notebook shows it: what it holds, its pressure by the minute, and its periods."""

import math
from html import escape

import numpy as np

from coviewer.arrays import runs_of
from coviewer.review import sign_off, tables
from coviewer.review.result import Result
from coviewer.review.result_tables import WHOLE_RECORD
from coviewer.review.statistics import Spans
from coviewer.wording import counted, duration, elapsed

_WIDTH, _HEIGHT, _MARGIN = 640, 110, 18
_MOST_POINTS = 320
_MOST_PERIODS = 12
_COLUMNS = {
    "systolic_mmhg": ("Systolic, mmHg", ".0f"),
    "mean_mmhg": ("Mean, mmHg", ".0f"),
    "diastolic_mmhg": ("Diastolic, mmHg", ".0f"),
    "rate_bpm": ("Rate, bpm", ".0f"),
    "co_l_min": ("CO, L/min", ".1f"),
    "hypotension_s": ("Hypotension, s", ".0f"),
    "good_share": ("Good beats", ".0%"),
}


def review_as_html(result: Result, reviewer: str) -> str:
    recording, decisions = result.recording, result.decisions
    source = " (simulated, not a patient)" * recording.simulated
    episodes = sum(row.status != "rejected" for row in result.episodes.rows)
    signed = sign_off.sign_off_facts(result)
    lines = [
        f"{duration(recording.duration_s)}; {counted(len(result.beats), 'beat')}, "
        f"{result.verdicts.good.sum():,} of them good; {counted(episodes, 'episode')}; "
        f"{counted(len(decisions.references), 'reference')}; "
        f"{counted(len(decisions.events), 'event')}. Estimator: {result.settings.estimator}, "
        f"{'calibrated' if result.trend.is_calibrated else 'uncalibrated'}.",
        signed["statement"] if signed else "Not signed off.",
        *tables.summary(result)["notices"],
    ]
    return (
        f"<div><p><b>{escape(recording.name)}</b>{source}, reviewed by {escape(reviewer)}<br>"
        f"{'<br>'.join(map(escape, lines))}</p>{_pressure_drawing(result)}{_periods(result)}</div>"
    )


def _periods(result: Result) -> str:
    periods, fs_hz = result.decisions.periods, result.beats.fs_hz
    rows = [(0.0, result.recording.duration_s, WHOLE_RECORD)]
    rows += [(each.start / fs_hz, each.end / fs_hz, each.name) for each in periods[:_MOST_PERIODS]]
    values = Spans(result, *np.array([row[:2] for row in rows]).T).statistics()
    html = "<tr><th></th>" + "".join(f"<th>{title}</th>" for title, _ in _COLUMNS.values())
    for place, (_, _, name) in enumerate(rows):
        html += f"</tr><tr><th>{escape(name)}</th>"
        for column, (_, style) in _COLUMNS.items():
            value = values[column][place]
            html += f"<td>{format(value, style) if math.isfinite(value) else '–'}</td>"
    more = len(periods) - _MOST_PERIODS
    rest = f"<p>And {more:,} more: see <code>periods</code>.</p>" if more > 0 else ""
    return f"<table>{html}</tr></table>{rest}"


def _pressure_drawing(result: Result) -> str:
    """Plain SVG, since matplotlib would take a second to load."""
    duration_s = result.recording.duration_s
    edges_s = np.linspace(0, duration_s, min(math.ceil(duration_s / 10), _MOST_POINTS) + 1)
    values = Spans(result, edges_s[:-1], edges_s[1:]).statistics()
    curves = np.array([values[f"{name}_mmhg"] for name in ("systolic", "mean", "diastolic")])
    if np.isnan(curves).all():
        return ""
    low, high = np.nanmin(curves) - 1, np.nanmax(curves) + 1
    x, paths = edges_s / duration_s * _WIDTH, ""
    for curve, width in zip(curves, (0.7, 2, 0.7), strict=True):
        y = _MARGIN + (high - curve) / (high - low) * (_HEIGHT - 2 * _MARGIN)
        steps = "".join(
            f"M{x[first]:.1f} "
            + "V".join(f"{y[row]:.1f}H{x[row + 1]:.1f}" for row in range(first, stop))
            for first, stop in zip(*runs_of(np.isfinite(curve)), strict=True)
        )
        paths += f'<path d="{steps}" fill="none" stroke="#d1495b" stroke-width="{width}"/>'
    title = (
        f"Systolic, mean and diastolic pressure that counts: {low + 1:.0f} to {high - 1:.0f} mmHg"
    )
    return (
        f'<svg width="{_WIDTH}" height="{_HEIGHT}" font-size="11" fill="currentColor">{paths}'
        f'<text y="11">{title}</text><text y="{_HEIGHT - 3}">0:00:00</text>'
        f'<text x="{_WIDTH}" y="{_HEIGHT - 3}" text-anchor="end">{elapsed(duration_s)}</text></svg>'
    )
