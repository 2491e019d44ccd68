import numpy as np
import pytest

from coviewer.analysis.estimators.modelflow import aorta_of, ejections, modelflow, modelflow_flow
from coviewer.analysis.estimators.registry import NoEstimate
from tests.analysis.estimators.circuits import PATIENTS, own_model_window, window_over


def test_the_aorta_of_a_man_of_60_has_the_check_values():
    aorta, mmhg = aorta_of(60, "male"), np.array(100.0)
    assert aorta.area_cm2(mmhg) == pytest.approx(4.9465, abs=5e-5)
    assert aorta.compliance_ml_mmhg(mmhg) == pytest.approx(0.63219, abs=5e-6)
    assert aorta.impedance_pru(mmhg) == pytest.approx(0.14196, abs=5e-6)


@pytest.mark.parametrize("patient", PATIENTS)
def test_it_recovers_the_flow_of_its_own_model(patient):
    assert modelflow(own_model_window(patient)) == pytest.approx(patient.co_l_min, rel=0.02)


@pytest.mark.parametrize("fs_hz", [50.0, 500.0])
def test_the_sampling_rate_does_not_matter(fs_hz):
    patient = PATIENTS[0]
    assert modelflow(own_model_window(patient, fs_hz)) == pytest.approx(patient.co_l_min, rel=0.02)


@pytest.mark.parametrize("patient", PATIENTS)
def test_it_has_settled_after_five_beats(patient):
    window = own_model_window(patient)
    aorta = aorta_of(patient.age_years, patient.sex)
    strokes = ejections(window.beats, window.read_pressure, aorta, settling_beats=0)
    volumes_ml = [volume_ml for _, volume_ml in strokes]
    assert volumes_ml[5:] == pytest.approx([volumes_ml[-1]] * len(volumes_ml[5:]), rel=0.02)


def test_rejected_beats_play_no_part():
    clean = own_model_window(PATIENTS[0])
    pressure = clean.read_pressure(0, 3100).copy()
    pressure[1001:1500] = 280
    spoilt = window_over(
        pressure,
        125.0,
        clean.beats.onset,
        good=lambda beats: (beats.end < 1000) | (beats.onset > 1500),
        age_years=clean.age_years,
        sex=clean.sex,
    )
    assert modelflow(spoilt) == pytest.approx(modelflow(clean), rel=0.005)


def test_the_wave_holds_the_stroke_volume_and_breaks_between_runs():
    patient = PATIENTS[0]
    window = own_model_window(patient)
    beats = window.beats[np.array([0, 1, 3])]
    times_s, flow = modelflow_flow(beats, window.read_pressure, patient.age_years, patient.sex)
    assert np.nansum(flow) / 125 == pytest.approx(3 * patient.stroke_ml, rel=0.02)
    assert np.array_equal(np.isnan(flow), (times_s >= 1.6) & (times_s < 2.4))
    assert not flow[(times_s > 0.35) & (times_s < 0.8)].any()


@pytest.mark.parametrize(
    ("age_years", "sex", "remedy"),
    [(None, "male", "--age"), (60, None, "--sex"), (7, "female", "another estimator")],
)
def test_a_patient_without_a_model_is_refused_with_the_remedy(age_years, sex, remedy):
    with pytest.raises(NoEstimate, match=remedy):
        aorta_of(age_years, sex)
