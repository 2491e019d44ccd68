"""The statistics that several sections take from a table of pairs."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np
from pandas import DataFrame

from coviewer.analysis.agreement import Agreement, agreement, concordance, repeated_measures_limits
from coviewer.arrays import FloatArray
from coviewer.study.evaluate.intervals import rms, size_by_subject

FITTED, HELD_OUT = "estimate_l_min", "held_out_l_min"
EXCLUSION_L_MIN = 0.5


def errors_of(pairs: DataFrame, column: str = FITTED) -> Agreement:
    return agreement(pairs.reference_l_min, pairs[column])


def limits_of(errors: Agreement, prefix: str = "") -> dict[str, float]:
    return {f"{prefix}{end}_l_min": getattr(errors, f"{end}_l_min") for end in ("lower", "upper")}


def errors_by_subject(pairs: DataFrame, column: str = FITTED) -> DataFrame:
    """Indexed by subject."""
    groups = pairs.groupby("subject", sort=False)
    rows = {subject: asdict(errors_of(own, column)) for subject, own in groups}
    return DataFrame.from_dict(rows, "index", columns=list(Agreement.__dataclass_fields__))


def errors_percent(pairs: DataFrame) -> FloatArray:
    """Each held-out difference, as a percentage of its reference."""
    return (100 * (pairs[HELD_OUT] / pairs.reference_l_min - 1)).to_numpy(float)


def percentage_error(reference: FloatArray, estimate: FloatArray, subject: np.ndarray) -> float:
    """The reach of the repeated-measures limits from the bias, over the mean reference."""
    limits = repeated_measures_limits(reference, estimate, subject)
    mean_l_min = reference.mean() if len(reference) else math.nan
    return 100 * (limits.upper_l_min - limits.bias_l_min) / mean_l_min


def honest_summary(pairs: DataFrame) -> dict[str, Any]:
    """Held-out agreement with repeated measures, the fitted error, and concordance."""
    tested = pairs[pairs[HELD_OUT].notna()]
    columns = [tested[name].to_numpy() for name in ("reference_l_min", HELD_OUT, "subject")]
    changes = concordance(
        pairs.reference_l_min, pairs[FITTED], pairs.record, exclusion=EXCLUSION_L_MIN
    )
    errors = errors_percent(tested)
    error = size_by_subject(lambda kept: rms(errors[kept]), tested.subject)
    return {
        "pairs": len(tested),
        **asdict(repeated_measures_limits(*columns)),
        "percentage_error": percentage_error(*columns),
        "rms_percent": error.value,
        "fitted_rms_percent": errors_of(pairs).rms_percent,
        "concordance_percent": changes.percent,
        "changes": int(changes.counted.sum()),
        "subjects": tested.subject.nunique(),
        "rms_from_percent": error.low,
        "rms_to_percent": error.high,
    }
