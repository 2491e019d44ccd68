"""The settings that the thesis varies (Chen 2009, 2.3), each a change to the chen2009 preset."""

from itertools import product
from typing import Any

from coviewer.analysis.estimators.combined import COMBINED_WEIGHTS

THESIS_ESTIMATORS = tuple(COMBINED_WEIGHTS)

_ABPSQI = (0.0, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99)
_FAIR_HRSQI = {"min_hrsqi": 0.5}


def _grid(**values: tuple[Any, ...]) -> list[dict[str, Any]]:
    return [_FAIR_HRSQI | dict(zip(values, row, strict=True)) for row in product(*values.values())]


SWEEPS = {
    "estimators": _grid(estimator=THESIS_ESTIMATORS, min_abpsqi=_ABPSQI),
    "thresholds": _grid(min_hrsqi=(0.0, 0.5, 0.9), min_abpsqi=_ABPSQI),
    "windows": _grid(window_s=(60, 120, 180, 240, 300, 360, 420), min_abpsqi=(0.0, 0.5, 0.9, 0.99)),
    "beats": _grid(min_good_beats=(1, 6, 15, 30, 45)),
    "averages": _grid(average=("median", "mean"), formula_on=("averages", "beats")),
}
SWEPT_SETTINGS = list(dict.fromkeys(name for grid in SWEEPS.values() for name in grid[0]))
