"""Every choice that changes a number, and the papers' presets."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

import numpy as np

from coviewer.analysis.beats.onsets import DETECTORS
from coviewer.analysis.beats.table import EndSystoleRule
from coviewer.analysis.calibration import CALIBRATIONS
from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.line.fidelity import FidelitySettings
from coviewer.analysis.profiles import ADULT, PROFILES, Profile
from coviewer.analysis.quality.limits import JsqiLimits
from coviewer.errors import CoviewerError

NO_EVIDENCE_RULES = {"min_good_share": 0.0, "max_beat_age_s": 0.0}
_PUBLISHED = {
    "detector": "slope-sum",
    "end_systole": "sqrt",
    "count_proposals": False,
    **NO_EVIDENCE_RULES,
}
PRESETS: dict[str, dict[str, Any]] = {
    "default": {},
    "sun2009": _PUBLISHED
    | {"quality": "jsqi", "average": "median", "min_good_beats": 1, "max_bad_share": 0.4},
    "chen2009": _PUBLISHED
    | {"quality": "none", "min_abpsqi": 0.9, "min_hrsqi": 0.9, "min_good_beats": 6}
    | {"average": "median", "formula_on": "averages", "rate_source": "fused"},
    "jansen2001": _PUBLISHED
    | {"quality": "jsqi", "estimator": "modelflow", "calibration": "first"}
    | {"window_s": 30.0, "series_s": 240.0},
}

CHOICES: dict[str, Collection[str]] = {
    "preset": PRESETS,
    "profile": PROFILES,
    "detector": DETECTORS,
    "quality": ("default", "jsqi", "none"),
    "end_systole": ("sqrt", "slope", "notch"),
    "estimator": ESTIMATORS,
    "calibration": CALIBRATIONS,
    "average": ("mean", "median"),
    "formula_on": ("beats", "averages"),
    "rate_source": ("pressure", "fused"),
    "sex": ("male", "female"),
}
RANGES: dict[str, tuple[float, float]] = {
    "min_abpsqi": (0, 1),
    "min_hrsqi": (0, 1),
    "window_s": (10, 420),
    "min_good_beats": (1, 1000),
    "max_bad_share": (0, 1),
    "min_good_share": (0, 1),
    "max_beat_age_s": (0, 420),
    "last_beats": (0, 1000),
    "series_s": (0, 3600),
    "hypotension_mmhg": (5, 200),
    "age": (0, 120),
    "height_cm": (20, 260),
    "weight_kg": (0.3, 500),
}
_LARGEST = 1e12
_WHOLE_NUMBERS = ("min_good_beats", "last_beats")
_OPTIONAL = ("age", "sex", "height_cm", "weight_kg")
_PATIENT = ("profile", "hypotension_mmhg", *_OPTIONAL)
_FITTED_TO_ADULTS = ("modelflow", "wesseling", "combined")
_FIDELITY_PREFIX = "fidelity_"


@dataclass(frozen=True)
class Settings:
    """Users give and see these flat: each jSQI limit by its name, the search's as `fidelity_…`."""

    preset: str = "default"
    detector: str = "default"
    quality: str = "default"
    limits: JsqiLimits = field(default_factory=JsqiLimits)
    min_abpsqi: float = 0.0
    min_hrsqi: float = 0.0
    count_proposals: bool = True
    """Whether an episode rejects beats before anyone has accepted it."""
    fidelity: FidelitySettings = field(default_factory=FidelitySettings)
    end_systole: EndSystoleRule = "notch"
    estimator: str = "liljestrand"
    calibration: str = "least-squares"
    window_s: float = 60.0
    average: str = "mean"
    formula_on: str = "beats"
    rate_source: str = "pressure"
    min_good_beats: int = 8
    max_bad_share: float = 1.0
    min_good_share: float = 0.25
    """Of a window's time, that its good beats must cover."""
    max_beat_age_s: float = 15.0
    """A window whose newest good beat is older has no value. 0 is no limit."""
    last_beats: int = 0
    """Use only this many good beats, from the window's end. 0 uses them all."""
    series_s: float = 0.0
    """References within this time of a series' first are averaged. 0 keeps each apart."""
    profile: str = ADULT.name
    hypotension_mmhg: float = float(ADULT.hypotension_mmhg)
    """A mean pressure under this is hypotension."""
    age: float | None = None
    sex: str | None = None
    height_cm: float | None = None
    weight_kg: float | None = None

    @property
    def needs_indices(self) -> bool:
        return self.min_abpsqi > 0 or self.min_hrsqi > 0 or self.rate_source == "fused"

    @property
    def body(self) -> Profile:
        return PROFILES[self.profile]

    @property
    def refusal(self) -> str:
        """Why the estimator does not hold for this body. Empty if it does."""
        if self.body.is_adult or self.estimator not in _FITTED_TO_ADULTS:
            return ""
        return (
            f"Its constants were fitted to human adults, and do not hold for {self.body.body}. "
            "Choose another estimator."
        )

    @property
    def drops_unstable_series(self) -> bool:
        """Jansen's rule follows the preset's name, so it holds in reviews saved under it too."""
        return self.preset == "jansen2001"

    def flat(self) -> dict[str, Any]:
        values = asdict(self)
        limits, fidelity = values.pop("limits"), values.pop("fidelity")
        return values | limits | {_FIDELITY_PREFIX + name: each for name, each in fidelity.items()}

    @classmethod
    def from_flat(cls, values: Mapping[str, Any]) -> Settings:
        """Names that are absent keep their defaults, some of which depend on the profile."""
        known = cls().flat()
        values = _of_profile(values.get("profile", ADULT.name)) | dict(values)
        checked = {name: _checked(name, value, known) for name, value in values.items()}

        def taken(group: Any, prefix: str = "") -> dict[str, Any]:
            names = [each.name for each in fields(group) if prefix + each.name in checked]
            return {name: checked.pop(prefix + name) for name in names}

        limits = JsqiLimits(**taken(JsqiLimits))
        fidelity = FidelitySettings(**taken(FidelitySettings, _FIDELITY_PREFIX))
        return replace(cls(limits=limits, fidelity=fidelity), **checked)

    def changed(self, **changes: Any) -> Settings:
        """A preset first resets everything but the patient, and a new profile its own limits.

        The other changes then apply.
        """
        values = self.flat()
        if "preset" in changes:
            preset = _checked("preset", changes["preset"], values)
            values = {name: values[name] for name in _PATIENT} | PRESETS[preset]
        if _checked("profile", changes.get("profile", self.profile), values) != self.profile:
            values |= _of_profile(changes["profile"])
        return Settings.from_flat(values | changes)


def _of_profile(name: Any) -> dict[str, Any]:
    return PROFILES[_checked("profile", name, CHOICES)].settings


def _checked(name: str, value: Any, known: Mapping[str, Any]) -> Any:
    if name not in known:
        close = get_close_matches(name, known, cutoff=0.5) or known
        raise CoviewerError(f"There is no setting {name!r}. Did you mean {', '.join(close)}?")
    if value is None and name in _OPTIONAL:
        return None
    if name in CHOICES:
        if not isinstance(value, str) or value not in CHOICES[name]:
            choices = ", ".join(CHOICES[name])
            raise CoviewerError(f"{value!r} is not a known {name}. Choose one of: {choices}.")
        return value
    if isinstance(known[name], str):
        return str(value)
    if isinstance(known[name], bool):
        if not isinstance(value, Integral | np.bool_) or value not in (True, False):
            raise CoviewerError(f"{name} is {value!r}. Give True or False.")
        return bool(value)
    return _checked_number(name, value)


def _checked_number(name: str, value: Any) -> float:
    lowest, highest = RANGES.get(name, (-_LARGEST, _LARGEST))
    whole = name in _WHOLE_NUMBERS
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and lowest <= value <= highest) or (whole and value % 1):
        limits = f" from {lowest:g} to {highest:g}" if name in RANGES else ""
        raise CoviewerError(f"{name} is {value!r}. Give a {'whole ' * whole}number{limits}.")
    return int(value) if whole else float(value)
