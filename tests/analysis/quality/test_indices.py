import numpy as np
import pytest

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.quality.fusion import RateSource, fused_rate_bpm
from coviewer.analysis.quality.indices import quality_indices
from tests.analysis.ecg.annotated import (
    ANNOTATORS,
    RUINS,
    annotated,
    indices_of,
    worst_fused_error_bpm,
)
from tests.analysis.estimators.circuits import PATIENTS, own_model_window, window_over

NO_ECG = np.empty(0), np.empty(0)


def without_ecg(gains, bad=False):
    """The indices of beats whose pulses are scaled by the gains."""
    beat = own_model_window(PATIENTS[0]).read_pressure(0, 100)
    pressure = np.r_[(beat[0] + np.outer(gains, beat - beat[0])).ravel(), beat[0]]
    beats = window_over(pressure, 125.0, np.arange(len(gains) + 1) * 100).beats
    return quality_indices(beats, np.full(len(beats), bad), *NO_ECG)


@pytest.mark.parametrize("ruin", RUINS)
@pytest.mark.parametrize("signal", ["pressure", "ecg"])
@pytest.mark.parametrize("name", ANNOTATORS)
def test_the_fused_rate_survives_a_ruined_minute(data, name, signal, ruin):
    assert worst_fused_error_bpm(data, name, signal, ruin) < 5


def test_clean_real_beats_pass_the_thesis_gate(data):
    _, indices = indices_of(*annotated(data, "1003")[:3])
    assert np.mean((indices.abpsqi >= 0.9) & (indices.hrsqi >= 0.9)) > 0.9


def test_a_spike_scores_nothing_and_spoils_no_other_beat():
    wsqi = without_ecg([1] * 20 + [3] + [1] * 20).wsqi
    assert wsqi[20] == 0
    assert np.delete(wsqi, 20).min() > 0.95


def test_a_lasting_step_is_relearnt():
    wsqi = without_ecg([1] * 20 + [2.2] * 50).wsqi
    assert wsqi[20] < 0.5
    assert wsqi[-1] > 0.9


def test_without_an_ecg_everything_comes_from_pressure():
    indices = without_ecg([1] * 20, bad=True)
    assert indices.abpsqi == pytest.approx(0.7 * indices.wsqi)
    assert np.isnan(indices.ecgsqi).all()
    assert np.array_equal(indices.hrsqi, indices.abpsqi)
    assert indices.fused_rate_bpm == pytest.approx(75)


def test_no_beats_have_no_indices():
    indices = quality_indices(Beats.empty(125.0), np.empty(0, bool), np.arange(9.0), np.ones(1))
    assert not len(indices.fused_rate_bpm)


def test_no_rate_reaches_across_a_gap():
    end_s = np.r_[np.arange(1.0, 20), np.arange(60, 70, 0.5)]
    source = RateSource(end_s, np.where(end_s < 60, 1, 0.5), np.ones(len(end_s)))
    found = fused_rate_bpm([source], np.array([0, 19, 40, 60.0]))
    assert found == pytest.approx([np.nan, 60, np.nan, 120], nan_ok=True)
