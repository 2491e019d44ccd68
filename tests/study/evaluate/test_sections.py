"""The sections, on made-up findings whose statistics can be worked by hand."""

import numpy as np
import pytest

from coviewer.analysis.estimators.combined import COMBINED_WEIGHTS
from coviewer.study.evaluate.content import Table
from coviewer.study.evaluate.sections import combined, drugs, factors, jansen, mukkamala, sun
from tests.study.evaluate.made_up import findings_of, pairs


def tables(module, blocks=(), dose_changes=()):
    items = module.section(findings_of(blocks, dose_changes)).items
    return {x.name: x.frame for x in items if isinstance(x, Table)}


def paragraphs(module, blocks):
    return " ".join(x for x in module.section(findings_of(blocks)).items if isinstance(x, str))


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
    of_five = tables(sun, blocks[:10])["sun-tests"]
    assert of_five[["ks_p", "t_p", "mcnemar_p"]].isna().all(axis=None)
    assert of_five.direction_percent[0] == 100


def test_jansen_judges_neither_an_unstable_series_nor_the_one_that_calibrates():
    columns = {
        "unstable": [True, False, False, False],
        "uncalibrated": [1, 2, 3, 1.9],
        "held_out_l_min": [np.nan, np.nan, 6, 3.8],
    }
    blocks = [
        pairs(f"jansen2001 {name} first", "a", [9, 4, 5, 4.8], [np.nan, 4, 6, 3.8], **columns)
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


def online_blocks(offsets_l_min):
    """Each subject's reference is Herd's estimate plus an offset; the others are noise."""
    random, blocks = np.random.default_rng(0), []
    for subject, offset_l_min in enumerate(offsets_l_min):
        parts = {name: random.uniform(3, 7, 12) for name in (*COMBINED_WEIGHTS, "combined")}
        reference = parts["herd"] + offset_l_min
        blocks += [pairs(f"chen2009 {x} online", f"r{subject}", reference, parts[x]) for x in parts]
    return blocks


def test_a_subject_has_no_part_in_the_weights_that_judge_it():
    estimates = combined._online_estimates(findings_of(online_blocks([1] + [0] * 9)))
    errors = combined.held_out_estimates(estimates) - estimates.reference_l_min
    assert errors[estimates.subject == "r0"].tolist() == pytest.approx([-1] * 12)


def test_the_refit_says_whether_it_helped_and_is_withheld_under_ten_subjects():
    assert "Refitting helped" in paragraphs(combined, online_blocks([1] * 10))
    assert "did not help" in paragraphs(combined, online_blocks([1, -1] * 5))
    few = online_blocks([1] * 9)
    assert "withheld. It takes 10 subjects" in paragraphs(combined, few)
    assert list(tables(combined, few)) == ["combined-errors"]
    assert "refitted" not in set(tables(combined, few)["combined-errors"].estimator)


@pytest.mark.parametrize(("subjects", "has_interval"), [(5, False), (6, True)])
def test_jansens_drift_is_the_slope_within_records(subjects, has_interval):
    blocks = []
    for number in range(subjects):
        # The longer a record, the larger its bias: that is no drift.
        hours = np.arange(4 + number) / 2
        estimate = np.r_[np.nan, 5 + number + 0.2 * hours[1:]]
        series = {"time_s": 600 * number + 3600 * hours}
        blocks += [pairs("jansen2001 map first", f"r{number}", 5 + 0 * hours, estimate, **series)]
    found = tables(jansen, blocks)
    (slope,) = found["jansen-drift-slopes"].itertuples()
    assert slope.drift_l_min_per_h == pytest.approx(0.2)
    assert np.isfinite(slope.interval_to_l_min_per_h) == has_interval
    first = found["jansen-drift"].iloc[0]
    assert (first.from_h, first.pairs) == (0.5, subjects)
    assert first.bias_l_min == pytest.approx((subjects - 1) / 2 + 0.1)


def test_the_calibration_section_counts_earlier_pairs_and_describes_the_factors():
    blocks = []
    for number, k in enumerate([0.1, 0.2, 0.6]):
        record, reference = f"r{number}", np.array([5.0, 5, 5])
        uncalibrated = {"uncalibrated": reference / k}
        blocks += [
            pairs("chen2009 map least-squares", record, reference, reference, **uncalibrated),
            pairs("chen2009 map online", record, reference, [np.nan, 6, 5.5]),
        ]
    found = tables(factors, blocks)
    points = found["calibration-points"]
    assert (points.calibration_points.tolist(), points.subjects.tolist()) == ([1, 2], [3, 3])
    assert points.rms_percent.tolist() == pytest.approx([20, 10])
    row = found["factors"].set_index("estimator").loc["map"]
    assert (row.mean_k, row.median_k, row.sd_k) == pytest.approx((0.3, 0.2, 0.07**0.5))
    assert (row.paper_median_k, np.isnan(row.r_squared)) == (0.070, True)


def test_drug_lines_leave_out_the_outlier_and_stand_beside_the_thesis():
    doses = np.r_[np.linspace(-50, 50, 10), 5]
    answers = np.r_[-0.2 * doses[:-1], 200]
    events = {
        "estimator": "liljestrand",
        "drug": "dobutamine",
        "subject": "a",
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
