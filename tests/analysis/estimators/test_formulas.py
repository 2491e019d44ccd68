import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.estimators.combined import COMBINED_WEIGHTS, fit_weights
from coviewer.analysis.estimators.parlikar import parlikar
from coviewer.analysis.estimators.registry import NoEstimate
from coviewer.errors import CoviewerError
from tests.analysis.estimators.circuits import PATIENTS, own_model_window, window_over

BEAT = {
    "systolic_mmhg": 120.0,
    "diastolic_mmhg": 80.0,
    "pulse_mmhg": 40.0,
    "mean_mmhg": 95.0,
    "sd_mmhg": 12.0,
    "period_s": 0.8,
    "rate_bpm": 75.0,
    "systole_s": 0.3,
    "diastole_s": 0.5,
    "systolic_area_mmhg_s": 8.0,
}
BY_HAND = {
    "liljestrand": 0.2,
    "map": 95,
    "pulse-pressure": 40,
    "systolic-area": 8,
    "kouchoukos": 12.8,
    "diastolic-decay": 48.149,
    "herd": 15,
    "wesseling": 1539.2,
    "ac-power": 12,
}


@pytest.mark.parametrize("name", BY_HAND)
def test_each_formula_computes_what_it_shows(name):
    estimator = ESTIMATORS[name]
    shown = estimator.formula.format(**BEAT).replace("×", "*").replace("−", "-")
    assert estimator.of_beats(SimpleNamespace(**BEAT)) == pytest.approx(BY_HAND[name], rel=1e-4)
    assert eval(shown, {"ln": np.log}) == pytest.approx(BY_HAND[name], rel=1e-4)


def test_registering_the_estimators_does_not_load_scipy():
    script = "import sys, coviewer.analysis.estimators; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_parlikar_of_one_beat_is_twice_herd_over_the_period():
    steady = own_model_window(PATIENTS[0])
    pressure = steady.read_pressure(0, 400) + np.linspace(0, 20, 400)
    window = window_over(pressure, 125.0, [100, 200])
    herd = ESTIMATORS["herd"].of_beats(window.beats)[0]
    assert parlikar(window) == pytest.approx(2 * herd / 0.8, rel=1e-5)


def test_parlikar_finds_the_flow_into_a_windkessel_from_its_good_beats():
    tau_s, rise_mmhg, times_s = 3.0, 25.0, np.arange(400) / 500
    beat = rise_mmhg / (1 - np.exp(-0.8 / tau_s)) * np.exp(-times_s / tau_s)
    pressure = np.tile(np.roll(beat, 1), 20)
    pressure[401:800] += 100
    window = window_over(pressure, 500.0, np.arange(20) * 400, good=lambda b: b.onset > 800)
    assert parlikar(window) == pytest.approx(rise_mmhg / 0.8, rel=0.06)


@pytest.mark.parametrize("name", ["modelflow", "parlikar"])
def test_a_window_of_rejected_beats_gives_the_reason(name):
    window = window_over(
        np.full(300, 80), 125.0, [0, 100], good=lambda b: b.onset < 0, age_years=60, sex="male"
    )
    with pytest.raises(NoEstimate, match="no good beat"):
        ESTIMATORS[name].of_window(window)


def test_refitting_finds_the_weights_that_made_the_references():
    random = np.random.default_rng(0)
    estimates = {name: random.uniform(3, 7, 30) for name in COMBINED_WEIGHTS}
    reference = 0.6 + sum(COMBINED_WEIGHTS[name] * values for name, values in estimates.items())
    estimates["map"][3] = np.nan
    weights, offset_l_min = fit_weights(estimates, reference)
    assert weights == pytest.approx(COMBINED_WEIGHTS)
    assert offset_l_min == pytest.approx(0.6)


def test_refitting_needs_more_pairs_than_unknowns():
    with pytest.raises(CoviewerError, match="more than 7 pairs"):
        fit_weights(dict.fromkeys(COMBINED_WEIGHTS, np.ones(7)), np.ones(7))
