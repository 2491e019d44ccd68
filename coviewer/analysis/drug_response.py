"""How estimated resistance answers a change in a vasoactive drug's dose (Chen 2009, chapter 3).

The thesis leaves some cases open. Here the dose after a change must also hold for 90 minutes (a
drug's last dose holds for ever), and the time before a drug's first listed dose gives no event.
"""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from coviewer.arrays import BoolArray, FloatArray

CONSTRICTS = {"norepinephrine": True, "phenylephrine": True, "dobutamine": False, "dopamine": False}
"""The drugs that the thesis studies, and whether each raises resistance."""

_OTHER_VASOACTIVE = ("vasopressin", "epinephrine")
_OTHER_NAMES = {
    "levophed": "norepinephrine",
    "noradrenalin": "norepinephrine",
    "neosynephrin": "phenylephrine",
    "adrenalin": "epinephrine",
}
_CONSTRICTING_DOPAMINE_UG_KG_MIN = 10.0
_STABLE_S = 90 * 60.0
_BEFORE_S = (-15 * 60.0, 0.0)
_AFTER_S = (5 * 60.0, 20 * 60.0)
_OUTLIER_SDS = 2.0


@dataclass(frozen=True)
class DoseChange:
    """From the end of one stable dose to the start of the next."""

    drug: str
    start_s: float
    end_s: float
    dose_before: float
    dose_after: float
    resistance_before_pru: float
    resistance_after_pru: float

    @property
    def dose_percent(self) -> float:
        return _percent_change(self.dose_before, self.dose_after)

    @property
    def resistance_percent(self) -> float:
        return _percent_change(self.resistance_before_pru, self.resistance_after_pru)

    @property
    def dose_per_min(self) -> float:
        return (self.dose_after - self.dose_before) / self._minutes

    @property
    def resistance_pru_per_min(self) -> float:
        return (self.resistance_after_pru - self.resistance_before_pru) / self._minutes

    @property
    def as_expected(self) -> bool:
        """Resistance went the way that the drug should send it."""
        together = self.dose_percent * self.resistance_percent
        return together > 0 if CONSTRICTS[self.drug] else together < 0

    @property
    def _minutes(self) -> float:
        return (self.end_s - self.start_s) / 60 + 1


@dataclass(frozen=True)
class Regression:
    slope: float
    intercept: float
    r_squared: float


@dataclass(frozen=True)
class _Level:
    start_s: float
    end_s: float
    dose: float


def generic_name(drug: str) -> str:
    """The thesis's drugs by one name each, however they were written. Others stay as they are."""
    letters = re.sub("[^a-z]", "", drug.lower())
    known = {name.removesuffix("e"): name for name in (*CONSTRICTS, *_OTHER_VASOACTIVE)}
    return next(
        (name for stem, name in (known | _OTHER_NAMES).items() if letters.startswith(stem)), drug
    )


def dose_changes(
    doses: Iterable[tuple[float, str, float]], times_s: FloatArray, resistance_pru: FloatArray
) -> list[DoseChange]:
    """The events of one record. A dose is (time in s, drug, rate) and holds until the next.

    Dopamine is in µg/kg/min. The resistance has had its 31-point median.
    """

    def median_pru(at_s: float, offsets_s: tuple[float, float]) -> float:
        inside = (times_s > at_s + offsets_s[0]) & (times_s <= at_s + offsets_s[1])
        values = resistance_pru[inside & np.isfinite(resistance_pru)]
        return float(np.median(values)) if len(values) else math.nan

    levels = _levels(doses)
    changes = []
    for drug in CONSTRICTS:
        stable = [each for each in levels.get(drug, []) if each.end_s - each.start_s >= _STABLE_S]
        for old, new in pairwise(stable):
            before, after = median_pru(old.end_s, _BEFORE_S), median_pru(new.start_s, _AFTER_S)
            span_s = (old.end_s + _BEFORE_S[0], new.start_s + _AFTER_S[1])
            if old.dose != new.dose and before + after > 0 and _acts_alone(drug, levels, *span_s):
                changes.append(
                    DoseChange(drug, old.end_s, new.start_s, old.dose, new.dose, before, after)
                )
    return sorted(changes, key=lambda change: change.start_s)


def within_ellipse(dose: FloatArray, resistance: FloatArray) -> BoolArray:
    """The thesis's outlier test: inside the ellipse of two SDs each way about the means."""
    distance = np.zeros(len(dose))
    for values in (dose, resistance):
        if len(values) > 1 and np.ptp(values) > 0:
            distance += ((values - values.mean()) / values.std(ddof=1)) ** 2
    return distance <= _OUTLIER_SDS**2


def regression(dose: FloatArray, resistance: FloatArray) -> Regression:
    """The least-squares line of resistance on dose. NaN from under three points."""
    if len(dose) < 3 or np.ptp(dose) == 0:
        return Regression(math.nan, math.nan, math.nan)
    slope, intercept = np.polyfit(dose, resistance, 1).tolist()
    r_squared = np.corrcoef(dose, resistance)[0, 1] ** 2 if np.ptp(resistance) else math.nan
    return Regression(slope, intercept, float(r_squared))


def _levels(doses: Iterable[tuple[float, str, float]]) -> dict[str, list[_Level]]:
    """Each drug's spans of one dose. Charting the same dose again starts no new span."""
    steps: dict[str, list[tuple[float, float]]] = {}
    for time_s, drug, dose in sorted(doses, key=lambda each: each[0]):
        own = steps.setdefault(generic_name(drug), [])
        if not own or own[-1][1] != dose:
            own.append((time_s, dose))
    return {
        drug: [
            _Level(start_s, end_s, dose)
            for (start_s, dose), (end_s, _) in pairwise([*own, (math.inf, 0.0)])
        ]
        for drug, own in steps.items()
    }


def _acts_alone(drug: str, levels: dict[str, list[_Level]], start_s: float, end_s: float) -> bool:
    """No other vasoactive drug runs in the span, and no dopamine at a dose that constricts."""

    def highest(own: Sequence[_Level]) -> float:
        return max((x.dose for x in own if x.start_s < end_s and x.end_s > start_s), default=0)

    others = {*CONSTRICTS, *_OTHER_VASOACTIVE} - {drug}
    return highest(levels.get("dopamine", [])) < _CONSTRICTING_DOPAMINE_UG_KG_MIN and not any(
        highest(levels.get(other, [])) > 0 for other in others
    )


def _percent_change(before: float, after: float) -> float:
    return 200 * (after - before) / (after + before)
