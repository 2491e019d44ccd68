"""A review on one page: what was decided, the pressure, the trend and the agreement."""

import textwrap
from collections import Counter

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.windows import window_length_s
from coviewer.review.result import Result
from coviewer.review.sign_off import sign_off_facts
from coviewer.review.verdicts import BAD, GOOD, UNCERTAIN
from coviewer.study.evaluate.plots import GREY
from coviewer.study.figures import page
from coviewer.study.figures.agreement import draw_bland_altman, draw_four_quadrant
from coviewer.study.figures.subject import Subject
from coviewer.study.figures.trend import draw_trend, method_text
from coviewer.study.figures.waveform import draw_pressure
from coviewer.version import __version__
from coviewer.wording import counted, duration

_A4_INCHES = (8.27, 11.69)
_MARGIN_INCHES = 0.55
_LETTERS_A_LINE = 92
_HEIGHTS = (2.9, 4.6, 2.8)

Fact = tuple[str, str]


def summary_figure(subject: Subject) -> Figure:
    figure = page.sheet(subject, "summary of the review", *_A4_INCHES, _MARGIN_INCHES)
    grid = figure.add_gridspec(3, height_ratios=_HEIGHTS)
    words, signals, plots = (figure.add_subfigure(grid[row]) for row in range(3))
    _write_facts(words.subplots(), _facts(subject))
    pressure, output = signals.subplots(2)
    draw_pressure(pressure, subject, (0, subject.recording.duration_s))
    result = None if subject.is_blind else subject.result
    if result and np.isfinite(result.trend.uncalibrated).any():
        draw_trend(output, subject)
    else:
        hidden = "Cardiac output is hidden in blind mode."
        page.note(output, hidden if subject.is_blind else "There is no cardiac output to show.")
    page.legend_below(signals, pressure, output)
    if result and result.trend.pairs.fitted.pairs >= 2:
        left, right = plots.subplots(1, 2, width_ratios=[1.25, 1])
        draw_bland_altman(left, result.trend.pairs)
        draw_four_quadrant(right, result.trend.pairs)
    elif result:
        page.note(plots.subplots(), "Agreement takes two references with an estimate in L/min.")
    footer = f"coviewer {__version__}. A research tool, not a medical device."
    figure.text(0.5, 0.025, footer, ha="center", color=GREY, size=7.5)
    return figure


def _facts(subject: Subject) -> list[Fact]:
    abp, decisions = subject.recording.abp, subject.decisions
    reviewed = sum(span.end - span.start for span in decisions.reviewed)
    length = duration(subject.recording.duration_s)
    facts = [
        ("Recording", f"{length} of {abp.name} at {abp.fs_hz:g} Hz"),
        ("Reviewer", (subject.reviewer or "not named") + ", in blind mode" * subject.is_blind),
        (
            "Marked as reviewed",
            f"{duration(reviewed / abp.fs_hz)} ({reviewed / abp.sample_count:.0%})"
            if reviewed
            else "nothing",
        ),
        ("Episodes accepted", _episodes_text(subject, "accepted")),
    ]
    if not subject.is_blind:
        facts.append(("Episodes proposed", _episodes_text(subject, "proposed")))
    if result := subject.result:
        counts = np.bincount(result.verdicts.reviewer, minlength=4)
        given = f"{counts[GOOD]:,} good, {counts[BAD]:,} bad, {counts[UNCERTAIN]:,} uncertain"
        facts.append(("Reviewer's verdicts", f"{given}, of {counted(len(result.beats), 'beat')}"))
    if not result or subject.is_blind:
        return facts
    signature = sign_off_facts(result)
    lines = textwrap.wrap(
        signature["statement"] if signature else "not signed off", _LETTERS_A_LINE
    )
    signed = [("" if number else "Sign-off", line) for number, line in enumerate(lines)]
    return facts + _result_facts(result) + signed


def _result_facts(result: Result) -> list[Fact]:
    trend, settings, good = result.trend, result.settings, int(result.verdicts.good.sum())
    window = duration(window_length_s(ESTIMATORS[settings.estimator], settings))
    facts = [
        ("Beats that count", f"{good:,} ({good / max(len(result.beats), 1):.1%})"),
        ("Method", method_text(result)),
        (
            "Settings",
            f"preset {settings.preset}, windows of {window}, quality rule {settings.quality}",
        ),
    ]
    known = trend.co_l_min[np.isfinite(trend.co_l_min)]
    if len(known):
        low, median, high = np.percentile(known, [5, 50, 95])
        output = f"median {median:.1f} L/min; 5th to 95th percentile {low:.1f} to {high:.1f} L/min"
    else:
        output = " ".join(result.notices) or f"uncalibrated: {trend.why_uncalibrated}"
    facts.append(("Cardiac output", output))
    if (held_out := trend.pairs.held_out).pairs:
        error = f"{held_out.rms_l_min:.2f} L/min ({held_out.rms_percent:.1f}%)"
        facts.append(
            ("Error, held out", f"root mean square {error} over {counted(held_out.pairs, 'pair')}")
        )
    return facts


def _episodes_text(subject: Subject, status: str) -> str:
    counts = Counter(episode.kind for episode in subject.episodes if episode.status == status)
    kinds = [
        f"{subject.decisions.kind(kind).title} {count}" for kind, count in counts.most_common()
    ]
    return f"{counts.total()}: {', '.join(kinds)}" if kinds else "none"


def _write_facts(axes: Axes, facts: list[Fact]) -> None:
    axes.set_axis_off()
    axes.set_ylim(max(len(facts), 11), 0)
    for line, (name, text) in enumerate(facts):
        axes.text(0, line, name, color=GREY, va="top")
        axes.text(0.2, line, page.shortened(text, _LETTERS_A_LINE), va="top", in_layout=False)
