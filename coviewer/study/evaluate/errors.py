"""The statistics that several sections take from a table of pairs."""

import math
from dataclasses import asdict
from typing import Any

from pandas import DataFrame

from coviewer.analysis.agreement import Agreement, agreement, concordance, repeated_measures_limits

FITTED, HELD_OUT = "estimate_l_min", "held_out_l_min"
EXCLUSION_L_MIN = 0.5


def errors_of(pairs: DataFrame, column: str = FITTED) -> Agreement:
    return agreement(pairs.reference_l_min, pairs[column])


def limits_of(errors: Agreement, prefix: str = "") -> dict[str, float]:
    return {f"{prefix}{end}_l_min": getattr(errors, f"{end}_l_min") for end in ("lower", "upper")}


def errors_by_subject(pairs: DataFrame) -> DataFrame:
    """The fitted errors, indexed by subject."""
    rows = {
        subject: asdict(errors_of(own)) for subject, own in pairs.groupby("subject", sort=False)
    }
    return DataFrame.from_dict(rows, "index", columns=list(Agreement.__dataclass_fields__))


def honest_summary(pairs: DataFrame) -> dict[str, Any]:
    """Held-out agreement with repeated measures, the fitted error, and concordance."""
    tested = pairs[pairs[HELD_OUT].notna()]
    limits = repeated_measures_limits(tested.reference_l_min, tested[HELD_OUT], tested.subject)
    mean_l_min = tested.reference_l_min.mean() if len(tested) else math.nan
    changes = concordance(
        pairs.reference_l_min, pairs[FITTED], pairs.record, exclusion=EXCLUSION_L_MIN
    )
    return {
        "pairs": len(tested),
        **asdict(limits),
        "percentage_error": 100 * (limits.upper_l_min - limits.bias_l_min) / mean_l_min,
        "rms_percent": errors_of(tested, HELD_OUT).rms_percent,
        "fitted_rms_percent": errors_of(pairs).rms_percent,
        "concordance_percent": changes.percent,
        "changes": int(changes.counted.sum()),
    }
