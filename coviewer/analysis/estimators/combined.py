"""The linear combination of six calibrated estimates (Chen 2009 thesis, 2.4 and 3.2.2).

The thesis lists the six in two orders. The weights here follow the text that prints them, which
names the order of table 2.3 and calls Liljestrand the third. Figure 2-40 swaps it with Herd.
"""

from collections.abc import Mapping

import numpy as np

from coviewer.analysis.estimators.registry import ESTIMATORS, Estimator
from coviewer.arrays import FloatArray
from coviewer.errors import CoviewerError

COMBINED_WEIGHTS: dict[str, float] = {
    "map": 0.2317,
    "pulse-pressure": -0.4372,
    "liljestrand": -0.3232,
    "herd": 0.5669,
    "systolic-area": -0.2921,
    "wesseling": 1.1471,
}
COMBINED_OFFSET_L_MIN = 0.6277

ESTIMATORS["combined"] = Estimator(
    "combined", "Combined", "A weighted sum of six estimates, each calibrated on its own."
)


def fit_weights(
    estimates_l_min: Mapping[str, FloatArray], reference_l_min: FloatArray
) -> tuple[dict[str, float], float]:
    """The least-squares weights and offset (L/min), from the pairs that have every estimate."""
    design = np.column_stack([*estimates_l_min.values(), np.ones(len(reference_l_min))])
    complete = np.isfinite(design).all(axis=1) & np.isfinite(reference_l_min)
    if complete.sum() <= design.shape[1]:
        raise CoviewerError(
            f"Fitting the combined estimator takes more than {design.shape[1]} pairs, "
            f"and there are {complete.sum()}. Add references or records."
        )
    *weights, offset = np.linalg.lstsq(design[complete], reference_l_min[complete])[0].tolist()
    return dict(zip(estimates_l_min, weights, strict=True)), offset
