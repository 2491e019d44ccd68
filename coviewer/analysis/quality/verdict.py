"""The default verdict on each beat."""

from __future__ import annotations

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.quality.jsqi import Flags, JsqiLimits, jsqi_flags


def default_flags(beats: Beats, limits: JsqiLimits) -> Flags:
    """Each beat's reasons, 0 for a good beat."""
    return jsqi_flags(beats, limits)
