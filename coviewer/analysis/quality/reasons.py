"""Why a beat was left out, as flags."""

import enum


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
    CLIPPED_PEAK = 1 << 11
    CLIPPED_TROUGH = 1 << 12
    TEST_PATTERN = 1 << 13
    WHIP = 1 << 14
    RAGGED = 1 << 15
    LATE_PEAK = 1 << 16
    DIP = 1 << 17
    SYSTOLIC_OUTLIER = 1 << 18
    DIASTOLIC_OUTLIER = 1 << 19
    PAUSE = 1 << 20
    AMID_ARTIFACT = 1 << 21
    PLATEAU = 1 << 22
    SHAPELESS = 1 << 23
    NO_QRS = 1 << 24
    BESIDE_ARTIFACT = 1 << 25
    HEAVE = 1 << 26


DOUBTFUL = (
    Reason.LOW_PULSE
    | Reason.SYSTOLIC_JUMP
    | Reason.DIASTOLIC_JUMP
    | Reason.PERIOD_JUMP
    | Reason.LOW_ABPSQI
    | Reason.LOW_HRSQI
    | Reason.WHIP
    | Reason.RAGGED
    | Reason.LATE_PEAK
    | Reason.DIP
    | Reason.SYSTOLIC_OUTLIER
    | Reason.DIASTOLIC_OUTLIER
    | Reason.PAUSE
    | Reason.SHAPELESS
    | Reason.PLATEAU
    | Reason.AMID_ARTIFACT
    | Reason.HEAVE
    | Reason.NO_QRS
    | Reason.BESIDE_ARTIFACT
)
"""Judgement calls, worth a reviewer's look. The other reasons are plain impossibilities."""
