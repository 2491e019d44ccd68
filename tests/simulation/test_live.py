from itertools import product

import numpy as np
import pytest

from coviewer.errors import CoviewerError
from coviewer.recording import from_arrays
from coviewer.simulation import SLIDERS, LivePatient
from tests.simulation.measures import beats_of, ringing


def settled(**settings):
    patient = LivePatient()
    patient.set(**settings)
    patient.advance(15)
    return patient, beats_of(from_arrays(patient.advance(15).abp_mmhg, patient.fs_hz))


def test_small_steps_join_into_the_trace_of_one_large_step():
    stepped, whole = LivePatient(), LivePatient().advance(6)
    abp, ecg = np.hstack([stepped.advance(step) for step in [1 / 60 - 0.001, 0.001, 0] * 360])
    assert stepped.time_s == 6
    assert abp == pytest.approx(whole.abp_mmhg, abs=1)  # Only the noise differs.
    assert ecg == pytest.approx(whole.ecg_mv, abs=0.05)


def test_true_output_rate_and_mean_pressure_follow_the_settings():
    patient, beats = settled(stroke_volume_ml=50, rate_bpm=120, resistance_dyn_s_cm5=1000)
    assert patient.true_co_l_min == pytest.approx(6, rel=0.04)
    assert np.median(beats.rate_bpm) == pytest.approx(120, rel=0.05)
    assert np.median(beats.mean_mmhg) == pytest.approx(6 + 6 * 1000 / 80, rel=0.06)


@pytest.mark.parametrize(
    ("settings", "low", "high"), [({"stiffness_mmhg_ml": 1.4}, 1.4, 2), ({"damping": 10}, 0.3, 0.7)]
)
def test_stiffness_and_damping_change_the_pulse_but_not_the_output(settings, low, high):
    (patient, beats), (usual, usual_beats) = settled(**settings), settled()
    assert low < np.median(beats.pulse_mmhg) / np.median(usual_beats.pulse_mmhg) < high
    assert patient.true_co_l_min == usual.true_co_l_min


def test_a_flush_rings_as_the_catheter_is_set():
    patient = LivePatient()
    patient.set(natural_hz=12, damping=0.2)
    flush = patient.flush()
    assert np.median(patient.advance(flush.end_s - patient.time_s).abp_mmhg) > 250
    assert ringing(patient.advance(0.16).abp_mmhg, 250) == pytest.approx((12, 0.2), rel=0.1)


def test_jumping_between_the_sliders_ends_stays_finite():
    patient = LivePatient()
    for values in product(*((slider.low, slider.high) for slider in SLIDERS)):
        patient.set(**dict(zip(patient.settings, values, strict=True)))
        assert np.isfinite(patient.advance(2)).all()
        assert 0.5 < patient.true_co_l_min < 25


@pytest.mark.parametrize("bad", [{"damping": 0}, {"damping": float("nan")}, {"rate": 70}])
def test_one_bad_setting_changes_nothing(bad):
    patient = LivePatient()
    with pytest.raises(CoviewerError, match=next(iter(bad))):
        patient.set(rate_bpm=100, **bad)
    assert patient.settings == {slider.name: slider.default for slider in SLIDERS}


def test_the_transducers_height_the_cuff_and_the_pump_act_live():
    usual, patient = LivePatient(), LivePatient()
    patient.set(raised_cm=-20)
    lowered, level = (each.advance(2).abp_mmhg[125:] for each in (patient, usual))
    assert lowered - level == pytest.approx(20 * 0.74, abs=0.01)
    patient.set(raised_cm=0)
    patient.inflate_cuff()
    shut = np.hstack([patient.advance(0.1).abp_mmhg for _ in range(120)])[-500:]
    assert shut.max() < 40
    patient.advance(14), usual.advance(26)
    assert patient.advance(2).abp_mmhg == pytest.approx(usual.advance(2).abp_mmhg, abs=1)
    patient.has_balloon_pump = True
    assert patient.advance(8).abp_mmhg.min() < usual.advance(8).abp_mmhg.min() - 10
    assert patient.true_co_l_min == usual.true_co_l_min
