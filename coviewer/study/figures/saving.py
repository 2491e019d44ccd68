"""The table of figures, and the writing of one to a file."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from coviewer.errors import CoviewerError
from coviewer.progress import Progress, unreported
from coviewer.study.figures.subject import Subject
from coviewer.study.files import drafting
from coviewer.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIGURES = {
    "view": ("waveform", "view_figure"),
    "trend": ("trend", "trend_figure"),
    "bland-altman": ("agreement", "bland_altman_figure"),
    "four-quadrant": ("agreement", "four_quadrant_figure"),
    "summary": ("summary", "summary_figure"),
}
"""Each one's module in this package, and its function."""
_DESCRIBED_AS = {"png": "Description", "svg": "Description", "pdf": "Subject"}
_DOTS_PER_INCH = 300
_STYLE = {
    "font.size": 8.5,
    "text.parse_math": False,  # A dollar sign in a note is a dollar sign.
    "pdf.fonttype": 42,  # Journals refuse matplotlib's own kind of font.
    "svg.fonttype": "none",
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
_one_at_a_time = threading.Lock()
"""matplotlib's settings and fonts are shared by all threads."""


def check_possible(name: str, subject: Subject) -> None:
    """Raises `CoviewerError` if there is nothing to draw."""
    if name in ("view", "summary"):
        return
    trend = subject.sighted_result.trend
    if not trend.is_complete:
        return
    if name == "trend" and not np.isfinite(trend.uncalibrated).any():
        raise CoviewerError(
            f"There is no trend to draw. {' '.join(subject.sighted_result.notices)}".strip()
        )
    if name != "trend" and (count := trend.pairs.fitted.pairs) < 2:
        raise CoviewerError(
            f"An agreement plot takes two references that have an estimate in L/min, and there "
            f"{'is one' if count else 'are none'}. Add references, or change the calibration."
        )


def save_figure(name: str, subject: Subject, path: Path, progress: Progress = unreported) -> None:
    """The path's suffix chooses the format. A slow estimator is first run to its end."""
    if (kind := path.suffix.lower().removeprefix(".")) not in _DESCRIBED_AS:
        raise CoviewerError(f"{path.name} is no kind of figure. End it in .pdf, .svg or .png.")

    def go_on(share_done: float) -> bool:
        progress(share_done / 2)
        return True

    if subject.result and name != "view" and not subject.is_blind:
        subject = replace(subject, result=subject.result.completed(go_on))
    source = "Simulated data, not a patient. " * subject.recording.simulated
    metadata = {_DESCRIBED_AS[kind]: f"{source}Drawn by coviewer {__version__}."}
    # In an SVG file text stays text, and the viewer finds a font.
    with _drawing(name, subject, with_fonts=kind != "svg") as figure:
        progress(0.8)
        with drafting(path) as draft:
            figure.savefig(draft, format=kind, dpi=_DOTS_PER_INCH, metadata=metadata)
            progress(1)


def draw_figure(name: str, subject: Subject) -> Figure:
    """For a script to change, show or save."""
    with _drawing(name, subject, with_fonts=True) as figure:
        figure.draw_without_rendering()  # Ticks take their style when they are first drawn.
        return figure


@contextmanager
def _drawing(name: str, subject: Subject, *, with_fonts: bool) -> Iterator[Figure]:
    check_possible(name, subject)
    import matplotlib.style

    from coviewer.study.figures.fonts import make_legible

    module, function = _FIGURES[name]
    warnings.filterwarnings("ignore", "Glyph .* missing from")
    with _one_at_a_time, matplotlib.style.context(["default", _STYLE]):
        figure = getattr(import_module(f"{__package__}.{module}"), function)(subject)
        if with_fonts:
            make_legible(figure)
        yield figure
