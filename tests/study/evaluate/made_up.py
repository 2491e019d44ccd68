"""Findings whose statistics can be worked by hand."""

import pandas as pd

from coviewer.analysis.settings import Settings
from coviewer.study.evaluate.findings import Findings
from coviewer.study.evaluate.rules import Rules


def pairs(method, record, reference, estimate, **columns):
    protocol, estimator, calibration = method.split()
    return pd.DataFrame(
        {"protocol": protocol, "estimator": estimator, "calibration": calibration}
        | {"record": record, "subject": record, "time_s": range(len(reference))}
        | {"reference_l_min": reference, "unstable": False, "mean_mmhg": 80, "rate_bpm": 70}
        | dict.fromkeys(["uncalibrated", "estimate_l_min", "held_out_l_min"], estimate)
        | columns
    )


def findings_of(blocks=(), dose_changes=()):
    records = pd.DataFrame({"status": ["included"], "references": [100]})
    pooled = pd.concat(blocks, ignore_index=True) if blocks else pd.DataFrame()
    return Findings(
        Settings(), Rules(), records, pooled, pd.DataFrame(), pd.DataFrame(dose_changes), {}
    )
