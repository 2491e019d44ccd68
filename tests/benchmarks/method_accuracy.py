"""The papers' methods against known answers: python -m tests.benchmarks.method_accuracy"""

import os
from itertools import product
from pathlib import Path

import numpy as np

from coviewer.analysis.agreement import agreement, repeated_measures_limits
from coviewer.analysis.estimators.modelflow import aorta_of, ejections, modelflow
from coviewer.analysis.pairs import constant_control
from coviewer.review.open_review import open_review
from coviewer.review.review import state_of
from tests.analysis.ecg.annotated import ANNOTATORS, RUINS, qrs_f1, worst_fused_error_bpm
from tests.analysis.estimators import circuits
from tests.study.evaluate import mock_loop

Rows = list[tuple[str, str, str]]

OUTPUT_HEADINGS = ("Against", "Pairs", "Liljestrand (default)", "Mean pressure", "Constant", "Herd")
_OUTPUT_RECORDS = {
    "A flow probe: bench rig, normal": "mock-loop/normal",
    "A flow probe: bench rig, shock": "mock-loop/shock",
    "A commercial monitor: surgery 1": "surgery/flotrac1",
    "A commercial monitor: surgery 2": "surgery/flotrac2",
}


def rows(data: Path) -> Rows:
    """Measure, result and target."""
    return [*_statistics(data), *_mock_loop(data), *_modelflow(), *_tau(data), *_ecg(data)]


def output_rows(data: Path) -> list[tuple[str, ...]]:
    """Under OUTPUT_HEADINGS: the held-out RMS error, and the fitted one in brackets."""
    found = []
    for title, record in _OUTPUT_RECORDS.items():
        with open_review(data / record) as review:
            review.load_references(data / f"{record}-reference.csv")
            state = state_of(review)
            default = state.current_result.trend
            control, herd = (state.what_if(estimator=name).trend.pairs for name in ("map", "herd"))
        methods = default.pairs, control, constant_control(default.pairs, default.settings), herd
        errors = (f"{x.held_out.rms_percent:.1f}% ({x.fitted.rms_percent:.1f})" for x in methods)
        found.append((title, str(len(default.pairs)), *errors))
    return found


def _statistics(data: Path) -> Rows:
    repeated, toolbox = (
        np.genfromtxt(data / "expected" / name, delimiter=",", names=True)
        for name in ("bland-altman-1999.csv", "toolbox-pairs.csv")
    )
    limits = repeated_measures_limits(repeated["ic"], repeated["rv"], repeated["subject"])
    errors = agreement(toolbox["reference_l_min"], toolbox["estimate_l_min"])
    return [
        (
            "Bland and Altman's repeated pairs: limits",
            f"{limits.lower_l_min:.4f}, {limits.upper_l_min:.4f}",
            "-1.3395, 2.5438",
        ),
        (
            "The toolbox's pairs: bias, SD (L/min)",
            f"{errors.bias_l_min:.4f}, {errors.sd_l_min:.4f}",
            "-0.0873, 0.9826",
        ),
    ]


def _mock_loop(data: Path) -> Rows:
    def gaps(**settings: object) -> np.ndarray:
        found = [
            mock_loop.errors_percent(data, name, **settings) - expected
            for name, expected in mock_loop.TOOLBOX_PERCENT.items()
        ]
        return np.abs(found).max(axis=0)

    default, published = gaps(end_systole="sqrt"), gaps(**mock_loop.TOOLBOX_RULES)
    with mock_loop.with_the_toolbox_area():
        faulty_area = gaps(**mock_loop.TOOLBOX_RULES)[-1]
    return [
        (f"Mock loop, gap to the toolbox: {what}", f"{gap:.2f} points", "≤ 0.5")
        for what, gap in (
            ("four estimators", max(*default[:-1], *published[:-1])),
            ("systolic area, default onsets", default[-1]),
            ("systolic area, its rules", published[-1]),
            ("systolic area, its rules and its area", faulty_area),
        )
    ]


def _modelflow() -> Rows:
    errors, unsettled = [], []
    for patient in circuits.PATIENTS:
        window = circuits.own_model_window(patient)
        errors.append(abs(modelflow(window) / patient.co_l_min - 1))
        aorta = aorta_of(patient.age_years, patient.sex)
        strokes = ejections(window.beats, window.read_pressure, aorta, settling_beats=0)
        volumes_ml = np.array([volume_ml for _, volume_ml in strokes])
        unsettled.append(np.count_nonzero(np.abs(volumes_ml / volumes_ml[-1] - 1) > 0.02))
    return [
        ("Modelflow: worst error on its own model", f"{max(errors):.1%}", "≤ 2%"),
        ("Modelflow: beats before it has settled to 2%", str(max(unsettled)), "about 5"),
    ]


def _tau(data: Path) -> Rows:
    def worst(rates_bpm: tuple[int, ...]) -> np.ndarray:
        cases = enumerate(product((0.9, 1.6, 2.7), rates_bpm, (False, True)))
        errors = [
            circuits.tau_errors_percent(tau_s, rate_bpm=rate_bpm, ringing=ringing, seed=seed)
            for seed, (tau_s, rate_bpm, ringing) in cases
        ]
        return np.abs(errors).max(axis=0)

    slow, fast = worst((55, 65, 75)), worst((85, 100, 115))
    found = [
        ("Long interval: worst τ error, 55 to 75 /min", f"{slow[0]:.1f}%", "≤ 5%"),
        ("Long interval: worst τ error, 85 to 115 /min", f"{fast[0]:.1f}%", "≤ 5%"),
        ("Diastolic decay: worst τ error, 55 to 75 /min", f"{slow[1]:.1f}%", "> 5%"),
    ]
    for record, starts_s in (
        ("beats-annotated/1003", range(0, 241, 60)),
        ("mimic4/83404654_0018", range(1080, 10_000, 360)),
    ):
        taus_s = circuits.real_taus_s(data / record, starts_s, 360)
        result = (
            f"{np.nanmean(taus_s):.2f} ± {np.nanstd(taus_s):.2f} s "
            f"in {np.isfinite(taus_s).sum()} of {len(taus_s)} windows"
        )
        found.append((f"Long interval: τ of {Path(record).name}", result, "stable, or none"))
    return found


def _ecg(data: Path) -> Rows:
    cases = product(ANNOTATORS, ("pressure", "ecg"), RUINS)
    worst_bpm = max(worst_fused_error_bpm(data, *case) for case in cases)
    return [
        *(
            (f"QRS marks: F1 on {name}", f"{qrs_f1(data, name):.3f}", "≥ 0.99")
            for name in ANNOTATORS
        ),
        ("Fused rate: worst error with a signal ruined", f"{worst_bpm:.1f} /min", "≤ 5"),
    ]


if __name__ == "__main__":
    folder = Path(os.environ["COVIEWER_DATA"])
    for row in [OUTPUT_HEADINGS, *output_rows(folder), *rows(folder)]:
        print(*row, sep=" | ")
