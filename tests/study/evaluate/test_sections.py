"""The sections, on made-up findings whose statistics can be worked by hand."""

import numpy as np
import pandas as pd
import pytest

from coviewer.analysis.estimators.combined import COMBINED_WEIGHTS
from coviewer.analysis.settings import Settings
from coviewer.study.evaluate.content import Table
from coviewer.study.evaluate.findings import Findings, Rules
from coviewer.study.evaluate.sections import combined, drugs, jansen, mukkamala, sun


def pairs(method, record, reference, estimate, **columns):
    protocol, estimator, calibration = method.split()
    return pd.DataFrame(
        {"protocol": protocol, "estimator": estimator, "calibration": calibration}
        | {"record": record, "subject": record, "time_s": range(len(reference))}
        | {"reference_l_min": reference, "unstable": False, "mean_mmhg": 80, "rate_bpm": 70}
        | dict.fromkeys(["uncalibrated", "estimate_l_min", "held_out_l_min"], estimate)
        | columns
    )


def tables(module, blocks=(), dose_changes=()):
    records = pd.DataFrame({"status": ["included"], "references": [100]})
    pooled = pd.concat(blocks, ignore_index=True) if blocks else pd.DataFrame()
    findings = Findings(
        Settings(), Rules(), records, pooled, pd.DataFrame(), pd.DataFrame(dose_changes), {}
    )
    return {x.name: x.frame for x in module.section(findings).items if isinstance(x, Table)}


def test_sun_tells_a_good_estimator_from_the_control():
    reference = np.array([4.0, 5, 6])
    blocks = [
        pairs(f"sun2009 {name} least-squares", f"r{number}", reference, estimate)
        for number in range(6)
        for name, estimate in (("liljestrand", reference + 0.01 * number), ("map", reference[::-1]))
    ]
    found = tables(sun, blocks)
    tests = found["sun-tests"].set_index("estimator")
    assert tests.direction_percent[["liljestrand", "map"]].tolist() == [100, 0]
    assert tests.mcnemar_p["liljestrand"] == pytest.approx(2 / 2**6)
    assert tests.t_p["liljestrand"] < 0.001
    assert found["sun-conditions"].groupby("condition").pairs.sum().tolist() == [18] * 4


def test_jansen_calibrates_on_the_first_stable_series_and_does_not_judge_it():
    unstable = [True, False, False, False]
    blocks = [
        pairs(f"jansen2001 {name} first", "a", [9, 4, 5, 4.8], [1, 2, 3, 1.9], unstable=unstable)
        for name in ("modelflow", "map")
    ]
    found = tables(jansen, blocks)
    raw, calibrated = (found["jansen-limits"].iloc[row] for row in (0, 1))
    assert (raw.pairs, calibrated.pairs) == (3, 2)
    assert (calibrated.bias_l_min, calibrated.upper_l_min) == pytest.approx((0, 2 * 2**0.5))
    assert calibrated.own_error_percent == pytest.approx(np.sqrt((100 * 2**0.5 / 4.9) ** 2 - 100))
    trends = found["jansen-trends"].iloc[0]
    assert (trends.changes, trends.followed, trends.large_changes) == (2, 2, 1)


def test_mukkamala_scales_each_record_to_its_own_mean():
    blocks = [
        pairs("chosen map least-squares", "a", [4.0, 5, 6], [40, 50, 60]),
        pairs("chosen map least-squares", "b", [2.0, 2], [0.9, 1.1]),
    ]
    row = tables(mukkamala, blocks)["mukkamala"].set_index("estimator").loc["map"]
    assert (row.error_sd_percent, row.correlation) == pytest.approx((np.sqrt(200 / 4), 1))


def test_a_subject_has_no_part_in_the_weights_that_judge_it():
    random, blocks = np.random.default_rng(0), []
    for subject, offset_l_min in (("a", 0), ("b", 1)):
        parts = {name: random.uniform(3, 7, 12) for name in (*COMBINED_WEIGHTS, "combined")}
        reference = parts["herd"] + offset_l_min
        blocks += [pairs(f"chen2009 {x} online", subject, reference, parts[x]) for x in parts]
    refitted = tables(combined, blocks)["combined-errors"].iloc[0]
    assert (refitted.pairs, refitted.rms_l_min) == pytest.approx((24, 1))
    assert tables(combined, blocks[:7]) == {}


def test_drug_lines_leave_out_the_outlier_and_stand_beside_the_thesis():
    doses = np.r_[np.linspace(-50, 50, 10), 5]
    answers = np.r_[-0.2 * doses[:-1], 200]
    events = {
        "estimator": "liljestrand",
        "drug": "dobutamine",
        "unit": "",
        **dict.fromkeys(["dose_percent", "dose_per_min"], doses),
        **dict.fromkeys(["resistance_percent", "resistance_pru_per_min"], answers),
        "as_expected": doses * answers < 0,
    }
    lines = tables(drugs, dose_changes=events)["drug-changes"].set_index("drug")
    assert lines.index.tolist() == ["vasodilators", "dobutamine"]
    row = lines.loc["dobutamine"]
    assert (row.events, row.outliers, row.as_expected_percent) == (10, 1, 100)
    assert (row.slope, row.paper_slope) == pytest.approx((-0.2, -0.0084))
