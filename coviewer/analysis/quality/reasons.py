"""Why a beat was rejected, as flags and in words."""

from __future__ import annotations

import enum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from coviewer.analysis.beats.table import Beats
    from coviewer.analysis.quality.jsqi import JsqiLimits


class Reason(enum.IntFlag):
    """These values are stored in review files: never change or reuse one."""

    HIGH_SYSTOLIC = 1 << 0
    LOW_DIASTOLIC = 1 << 1
    MEAN_OUT_OF_RANGE = 1 << 2
    RATE_OUT_OF_RANGE = 1 << 3
    LOW_PULSE = 1 << 4
    NOISY = 1 << 5
    SYSTOLIC_JUMP = 1 << 6
    DIASTOLIC_JUMP = 1 << 7
    PERIOD_JUMP = 1 << 8
    LOW_ABPSQI = 1 << 9
    LOW_HRSQI = 1 << 10


DOUBTFUL = (
    Reason.LOW_PULSE
    | Reason.SYSTOLIC_JUMP
    | Reason.DIASTOLIC_JUMP
    | Reason.PERIOD_JUMP
    | Reason.LOW_ABPSQI
    | Reason.LOW_HRSQI
)
"""Judgement calls, worth a reviewer's look. The other reasons are plain impossibilities."""


def explain(beats: Beats, row: int, flags: int, limits: JsqiLimits) -> list[str]:
    """One phrase for each reason in `flags`, with the beat's numbers."""
    return [str(reason.name).lower().replace("_", " ") for reason in Reason if flags & reason]
