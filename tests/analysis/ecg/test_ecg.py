import numpy as np
import pytest
from scipy import ndimage, signal

from coviewer.analysis.ecg import analyse_ecg, ecgsqi_parts, qrs
from tests.analysis.ecg.annotated import ANNOTATORS, annotated, qrs_f1, ruined

RUINED_WINDOWS = slice(12, 18)


@pytest.mark.parametrize("name", ANNOTATORS)
def test_marks_match_the_annotations(data, name):
    assert qrs_f1(data, name) >= 0.99


@pytest.mark.parametrize(("ruin", "highest"), [("noise", 0.7), ("flat", 0), ("missing", 0)])
def test_ecgsqi_falls_only_where_the_lead_is_ruined(data, ruin, highest):
    _, leads, fs_hz, _ = annotated(data, "1003")
    sqi = analyse_ecg([ruined(leads[0], fs_hz, ruin)], fs_hz).sqi
    assert sqi[RUINED_WINDOWS].max() <= highest
    assert np.delete(sqi, RUINED_WINDOWS).min() > 0.9


def test_another_lead_takes_over_from_a_ruined_one(data):
    _, (lead,), fs_hz, _ = annotated(data, "1003")
    leads = [ruined(lead, fs_hz, "noise"), -1000 * lead]
    clean = analyse_ecg([lead], fs_hz).qrs
    assert analyse_ecg(leads, fs_hz).qrs == pytest.approx(clean, abs=0.01 * fs_hz)
    noisy = ecgsqi_parts(leads, fs_hz)[0]
    assert noisy.isqi[RUINED_WINDOWS].max() < 0.9 < noisy.isqi[:12].min()
    assert noisy.kurtosis[RUINED_WINDOWS].max() < 5 < noisy.kurtosis[:12].min()


@pytest.mark.parametrize("fs_hz", [50.0, 124.945, 2000.0])
def test_any_sampling_rate_gives_the_same_beats(fs_hz):
    times_s = np.arange(round(30 * fs_hz)) / fs_hz
    lead = np.exp(-(((times_s % 0.8 - 0.4) / 0.02) ** 2)) + 0.05 * np.sin(times_s)
    marks_s = analyse_ecg([lead], fs_hz).qrs / fs_hz
    assert marks_s == pytest.approx(np.arange(0.4, 29.9, 0.8), abs=0.02)


@pytest.mark.parametrize("lead", [[], [1.0] * 60, [0.0] * 5000, [np.nan] * 5000])
def test_a_lead_that_holds_no_ecg_has_no_marks(lead):
    found = analyse_ecg([np.array(lead)], 125.0)
    assert not len(found.qrs)
    assert not found.sqi.any()


@pytest.mark.parametrize("levels", [4, 1000])
def test_the_first_detectors_steps_give_what_scipy_gives(levels):
    values = np.random.default_rng(0).integers(0, levels, 3000).astype(np.float32)
    least = np.linspace(0, levels, len(values))
    assert np.array_equal(qrs._running_mean(values, 13), ndimage.uniform_filter1d(values, 13))
    expected = ndimage.median_filter(values, 7, mode="mirror")
    assert np.array_equal(qrs._running_median(values, 7), expected)
    peaks = qrs._highest_apart(qrs._peaks(values, least), values, 25)
    assert np.array_equal(peaks, signal.find_peaks(values, height=least, distance=25)[0])
