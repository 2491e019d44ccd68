"""How the report heads and rounds the columns of the CSV files."""

import math
from typing import Any

import numpy as np

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.pairs import CONSTANT, CONSTANT_TITLE
from coviewer.study.evaluate.content import PAPER_PREFIX

_UNITS = {
    "_l_min": ("L/min", ".2f"),
    "_l_min_per_h": ("L/min an hour", ".2f"),
    "_percent": ("%", ".1f"),
    "_p": ("p", ".2g"),
    "_k": ("k", ".3g"),
}
_WORDS = {"rms": "RMS", "sd": "SD", "ks": "KS", "mcnemar": "McNemar", "t": "paired t"}
_HEADINGS = {
    "percentage_error": ("Percentage error", "%", ".1f"),
    "duration_s": ("Duration", "s", ",.0f"),
    "r_squared": ("R²", "", ".3f"),
    "weight": ("Weight", "", ".4f"),
    "slope": ("Slope", "", ".3g"),
    "intercept": ("Intercept", "", ".3g"),
    "correlation": ("Correlation", "", ".2f"),
    "formula_on": ("Formula on", "", ""),
}


def title_of(name: str) -> str:
    """Of an estimator or the constant control. Any other name stands as it is."""
    if name == CONSTANT:
        return CONSTANT_TITLE
    return ESTIMATORS[name].title if name in ESTIMATORS else name


def heading(column: str) -> tuple[str, str, str]:
    """The column's title, its unit and its numbers' format. A name ends in its unit."""
    name = column.removeprefix(PAPER_PREFIX)
    if name in _HEADINGS:
        return _HEADINGS[name]
    suffix = next((each for each in _UNITS if name.endswith(each)), "")
    title = " ".join(_WORDS.get(word, word) for word in name.removesuffix(suffix).split("_"))
    return title[:1].upper() + title[1:], *_UNITS.get(suffix, ("", ",.10g"))


def cell_text(column: str, value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, str):
        return title_of(value) if column == "estimator" else value
    if value is None or not math.isfinite(value):
        return "–"
    text = format(value, "z" + heading(column)[2])
    return text.replace("-", "−")
