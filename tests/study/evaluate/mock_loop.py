"""The toolbox's errors on the FDA mock loop, and ours through the whole pipeline."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.review.open_review import open_review

NAMES = ("map", "pulse-pressure", "liljestrand", "herd", "systolic-area")
TOOLBOX_PERCENT = {"normal": (7.4, 2.2, 15.3, 0.4, 3.9), "shock": (13.2, 7.9, 22.5, 7.5, 7.7)}
# The toolbox's table counts every minute, also the two of shock whose pulses are under 20 mmHg.
TOOLBOX_RULES = {"preset": "sun2009", "min_pulse_mmhg": 0}


def errors_percent(data, name, **settings):
    """The normalised RMS error of each estimator, with one least-squares factor."""
    errors = []
    with open_review(data / "mock-loop" / name) as review:
        review.configure(**settings)
        review.load_references(data / "mock-loop" / f"{name}-reference.csv")
        for estimator in NAMES:
            review.configure(estimator=estimator)
            ratio = review.pairs.eval("estimate_l_min / reference_l_min")
            errors.append(100 * np.sqrt(np.mean((ratio - 1) ** 2)))
    return np.array(errors)


def with_the_toolbox_area():
    """The toolbox's systolic area is too large by one sample of diastolic pressure."""
    faulty = replace(
        ESTIMATORS["systolic-area"],
        of_beats=lambda beats: beats.systolic_area_mmhg_s + beats.diastolic_mmhg / 125,
    )
    return patch.dict(ESTIMATORS, {"systolic-area": faulty})
