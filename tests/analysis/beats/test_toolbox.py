"""Against PhysioNet's cardiac output toolbox, allowing for the differences that docs/ lists."""

from dataclasses import replace

import numpy as np
import pytest

from coviewer.analysis.beats.features import measure_beats
from coviewer.analysis.beats.onsets import DETECTORS
from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.quality.jsqi import JsqiLimits, jsqi_flags
from coviewer.analysis.quality.reasons import Reason
from tests.analysis import beat_scores as scores

pytestmark = pytest.mark.parametrize("record", scores.TOOLBOX)

COLUMNS = {
    "map": "est01_MAP",
    "pulse-pressure": "est02_WK",
    "systolic-area": "est03_SA",
    "kouchoukos": "est04_SAwarner",
    "liljestrand": "est05_Lilj",
    "herd": "est06_Herd",
    "wesseling": "est07_SAwessCI",
    "ac-power": "est09_LidCO",
    "diastolic-decay": "est10_RCdecay",
}


def compared(data, record):
    """Our beats at the toolbox's onsets, its rows, and where its windows stay inside a beat."""
    table = scores.toolbox_table(data, record)
    onsets = np.r_[table["onset"], table["onset"][-1] + table["period"][-1]].astype(int)
    beats = measure_beats(*scores.pressure_of(data / scores.TOOLBOX[record] / record), onsets)
    table = table[np.isin(table["onset"], beats.onset)]
    inside = (table["period"] >= 40) & (np.roll(table["period"], 1) >= 40)
    assert inside.mean() > 0.9
    return beats, table, inside


def with_its_conventions(beats):
    """Its mean and its SD count both onsets, and its area is too large by Pd/125."""
    count, beyond = beats.end - beats.onset, beats.end_mmhg - beats.mean_mmhg
    return replace(
        beats,
        mean_mmhg=beats.mean_mmhg + beyond / (count + 1),
        sd_mmhg=np.sqrt(beats.sd_mmhg**2 + beyond**2 / (count + 1)),
        area_sqrt_mmhg_s=beats.area_sqrt_mmhg_s + beats.diastolic_mmhg / 125,
    )


def test_slope_sum_onsets_are_within_one_sample(data, record):
    ours = DETECTORS["slope-sum"](*scores.pressure_of(data / scores.TOOLBOX[record] / record))
    theirs = scores.toolbox_table(data, record)["onset"]
    assert np.mean(scores.distance_to_nearest(theirs, ours) <= 1) >= 0.99
    assert np.mean(scores.distance_to_nearest(ours, theirs) <= 1) >= 0.99


def test_features_are_equal(data, record):
    beats, table, inside = compared(data, record)
    beats = with_its_conventions(beats)
    for column, ours in {
        "p_sys": beats.systolic_mmhg,
        "p_dias": beats.diastolic_mmhg,
        "map": beats.mean_mmhg,
        "t_endsys_rr": beats.onset + beats.systole_s * 125,
        "area_rr": beats.systolic_area_mmhg_s,
    }.items():
        assert ours[inside] == pytest.approx(table[column][inside], abs=0.01), column
    assert np.mean(np.abs(beats.noise_mmhg_s / 125 - table["mean_dyneg"]) < 0.01) > 0.99


def test_estimators_are_equal(data, record):
    beats, table, inside = compared(data, record)
    beats = with_its_conventions(beats)
    inside &= beats.diastolic_mmhg > 0
    for name, column in COLUMNS.items():
        estimator = ESTIMATORS[name]
        ours = estimator.of_beats(beats) * (beats.rate_bpm if estimator.times_rate else 1)
        assert ours[inside] == pytest.approx(table[column][inside], rel=1e-3), name


def test_flags_are_equal(data, record):
    beats, table, inside = compared(data, record)
    limits = JsqiLimits(min_noise_mmhg_s=-375, max_period_jump_s=0.5)
    flags = jsqi_flags(with_its_conventions(beats), limits)
    inside &= np.roll(inside, 1) & np.roll(inside, -1)
    inside &= beats.follows_previous & np.roll(beats.follows_previous, -1)
    for column, ours in {
        "p": flags & (Reason.HIGH_SYSTOLIC | Reason.LOW_DIASTOLIC),
        "map": flags & Reason.MEAN_OUT_OF_RANGE,
        "hr": flags & Reason.RATE_OUT_OF_RANGE,
        "pp": flags & Reason.LOW_PULSE,
        "noise": flags & Reason.NOISY,
        "dpsys": flags & Reason.SYSTOLIC_JUMP,
        "dpdias": np.roll(flags, -1) & Reason.DIASTOLIC_JUMP,
        "dperiod": flags & Reason.PERIOD_JUMP,
    }.items():
        assert np.array_equal(ours[inside] != 0, table[f"jsqi_{column}"][inside]), column
