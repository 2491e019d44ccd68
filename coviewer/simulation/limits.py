"""The range of every number that a scenario or the sandbox may set."""

from numbers import Integral, Real
from typing import Any

from coviewer.errors import CoviewerError

LIMITS: dict[str, tuple[float, float]] = {
    "stroke_volume_ml": (10, 200),
    "rate_bpm": (25, 200),
    "resistance_dyn_s_cm5": (200, 4000),
    "stiffness_mmhg_ml": (0.2, 3),
    "breathing_swing_percent": (0, 50),
    "natural_hz": (1, 45),
    "damping": (0.05, 30),
    "raised_cm": (-100, 100),
    "hours": (0.01, 240),
    "sample_rate_hz": (100, 1000),
    "breaths_per_min": (4, 40),
    "ectopics_per_min": (0, 12),
    "scatter_percent": (0, 25),
    "seconds": (0.1, 3600),
    "flush_s": (0.2, 30),
    "dose": (0, 1e6),
}


def checked(name: str, value: Any, limits: tuple[float, float] | None = None) -> float:
    """`value` as a float, if it is a number within the limits of `name`."""
    low, high = limits or LIMITS[name]
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and low <= value <= high):
        raise CoviewerError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}.")
    return float(value)


def checked_seed(value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 0:
        raise CoviewerError(f"seed must be a whole number, 0 or more, not {value!r}.")
    return int(value)
