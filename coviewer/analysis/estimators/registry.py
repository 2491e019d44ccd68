"""The one table of estimators. Registering a function is all that a new one needs."""

from collections.abc import Callable
from dataclasses import dataclass

from coviewer.analysis.beats.table import Beats
from coviewer.arrays import BoolArray, FloatArray, ReadSamples


@dataclass(frozen=True)
class Window:
    """The stretch before one point of the trend."""

    beats: Beats
    """Every beat that lies wholly inside, rejected ones too."""
    good: BoolArray
    read_pressure: ReadSamples
    age_years: float | None = None
    sex: str | None = None


class NoEstimate(Exception):
    """A window gives no value. The message says why, in words for the user."""


BeatFormula = Callable[[Beats], FloatArray]
WindowFormula = Callable[[Window], float]


@dataclass(frozen=True)
class Estimator:
    name: str
    title: str
    summary: str
    of_beats: BeatFormula | None = None
    """Proportional to stroke volume, or to flow if not `times_rate`."""
    of_window: WindowFormula | None = None
    """Proportional to flow. Slow: computed once a minute, in the background."""
    times_rate: bool = True
    window_s: float | None = None
    """A window that the method itself fixes."""
    population_k: float | None = None
    formula: str = ""
    """As users read it, with `Beats` attributes in braces: `{pulse_mmhg} / {period_s}`."""
    needs_patient: bool = False


ESTIMATORS: dict[str, Estimator] = {}


def estimator(
    name: str,
    *,
    title: str,
    formula: str = "",
    times_rate: bool = True,
    population_k: float | None = None,
) -> Callable[[BeatFormula], BeatFormula]:
    """Register a formula of each beat's features. Its docstring's first line is its summary."""

    def register(function: BeatFormula) -> BeatFormula:
        ESTIMATORS[name] = Estimator(
            name,
            title,
            _first_line(function.__doc__),
            of_beats=function,
            times_rate=times_rate,
            population_k=population_k,
            formula=formula,
        )
        return function

    return register


def window_estimator(
    name: str, *, title: str, window_s: float | None = None, needs_patient: bool = False
) -> Callable[[WindowFormula], WindowFormula]:
    """Register a method that needs a whole window. It may raise `NoEstimate`."""

    def register(function: WindowFormula) -> WindowFormula:
        ESTIMATORS[name] = Estimator(
            name,
            title,
            _first_line(function.__doc__),
            of_window=function,
            window_s=window_s,
            needs_patient=needs_patient,
        )
        return function

    return register


def _first_line(docstring: str | None) -> str:
    return (docstring or "").strip().partition("\n")[0]
