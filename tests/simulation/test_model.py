import subprocess
import sys

import numpy as np
import pytest

from coviewer.progress import Cancelled
from coviewer.simulation import run, simulate
from coviewer.simulation.arteries import DYN_PER_MMHG, VENOUS_MMHG, Arteries
from coviewer.simulation.catheter import Line
from coviewer.simulation.heart import Heart, Physiology
from tests.simulation.measures import beats_of, samples


def test_a_seed_repeats_everything_and_another_seed_does_not():
    first, again, other = (simulate("damping", hours=0.02, seed=seed) for seed in (4, 4, 5))
    for channel in range(2):
        a, b, c = (samples(each.recording.channels[channel]) for each in (first, again, other))
        assert np.array_equal(a, b)
        assert not np.array_equal(a, c)
    assert first.references == again.references != other.references


def test_blocks_leave_no_seams(monkeypatch):
    whole = samples(simulate("demo", hours=0.05).recording.abp)
    monkeypatch.setattr(run, "_BLOCK", 777)
    assert np.abs(samples(simulate("demo", hours=0.05).recording.abp) - whole).max() < 1.5


@pytest.mark.parametrize("fs_hz", [100, 500])
@pytest.mark.parametrize("state", [(70, 75, 1200, 0.7), (30, 150, 1500, 1.5), (110, 50, 600, 0.4)])
def test_what_the_heart_ejects_drains_through_the_resistance(fs_hz, state):
    def course(times_s):
        return Physiology._make(np.full(len(times_s), value) for value in (*state, 8))

    beats = Heart(np.random.default_rng(0)).beat_through(-30, 70, course)
    times_s = np.arange(-20 * fs_hz, 60 * fs_hz) / fs_hz
    pressure = Arteries(fs_hz).radial_mmhg(times_s, beats)
    first, last = np.searchsorted(beats.time_s, [0, 58])
    during = (times_s >= beats.time_s[first]) & (times_s < beats.time_s[last])
    resistance = np.interp(times_s, beats.time_s, beats.resistance_dyn_s_cm5) / DYN_PER_MMHG
    drained_ml = ((pressure - VENOUS_MMHG) / resistance)[during].sum() / fs_hz
    assert drained_ml == pytest.approx(beats.stroke_volume_ml[first:last].sum(), rel=0.01)


def test_arteries_stiffen_as_pressure_rises(scenario_file):
    def pulse_mmhg(resistance):
        path = scenario_file(f"hours = 0.01\n[patient]\nresistance_dyn_s_cm5 = {resistance}")
        return np.median(beats_of(simulate(path).recording).pulse_mmhg)

    assert pulse_mmhg(2000) > 1.2 * pulse_mmhg(1000)


@pytest.mark.parametrize(("natural_hz", "damping"), [(7, 0.13), (20, 0.3), (6, 1.0), (6, 5.5)])
def test_the_line_has_the_gain_of_a_second_order_system(natural_hz, damping):
    wave = np.sin(2 * np.pi * 5 * np.arange(10_000) / 1000)
    passed = Line(1000, 0).transmit(wave, natural_hz, damping)[5000:]
    ratio = 5 / natural_hz
    assert passed.max() == pytest.approx(1 / np.hypot(1 - ratio**2, 2 * damping * ratio), rel=0.01)


def test_a_steady_patient_has_an_adults_pressures_and_a_dicrotic_wave(story):
    beats = beats_of(story("steady").recording, 0, 300)
    for values, low, high in [
        (beats.systolic_mmhg, 105, 135),
        (beats.diastolic_mmhg, 55, 80),
        (beats.rate_bpm, 62, 82),
        (beats.rise_time_s, 0.05, 0.1),
        (beats.systole_notch_s, 0.27, 0.42),
    ]:
        assert low < np.percentile(values, 1) < np.percentile(values, 99) < high
    pressure = samples(story("steady").recording.abp, 0, 300)
    notch = beats.onset + np.rint(beats.systole_notch_s * beats.fs_hz).astype(int)
    assert np.median([np.ptp(pressure[at : at + 25]) for at in notch]) < 10
    assert np.median([pressure[at + 10 : at + 30].max() - pressure[at] for at in notch]) > 1


def test_true_onsets_are_the_feet_of_the_pulses_and_follow_r_peaks(story):
    steady = story("steady")
    found = beats_of(steady.recording, 0, 120).onset[2:]
    assert np.abs(found[:, None] - steady.onsets).min(axis=1).max() <= 0.025 * 250
    ecg = samples(steady.recording.ecg[0])
    delays_s = [(100 - ecg[onset - 100 : onset].argmax()) / 250 for onset in steady.onsets[2:100]]
    assert delays_s == pytest.approx([0.19] * 98, abs=0.01)


def test_stroke_volume_swings_at_the_rate_of_breathing(story):
    steady = story("steady")
    volume = np.interp(np.arange(0, 600, 0.5), steady.onsets / 250, steady.stroke_volume_ml)
    strongest = np.abs(np.fft.rfft(volume - volume.mean())).argmax()
    assert strongest / 10 == pytest.approx(15, abs=1)


def test_true_output_is_volume_times_rate_and_unknown_outside_the_recording(story):
    steady = story("steady")
    whole = steady.true_co_l_min(1800, window_s=1800)
    assert whole == pytest.approx(steady.stroke_volume_ml.sum() / 30_000, rel=0.002)
    assert np.isnan(steady.true_co_l_min([-1, 1801])).all()


def test_thermodilution_scatters_around_the_truth_as_asked(scenario_file):
    minutes = (np.arange(1, 601) / 100).tolist()
    text = f"hours = 0.1\n[thermodilution]\nscatter_percent = 10\nat_min = {minutes}"
    simulation = simulate(scenario_file(text))
    times_s, measured = np.transpose(simulation.references)
    ratio = measured / simulation.true_co_l_min(times_s)
    assert (ratio.mean(), ratio.std()) == pytest.approx((1, 0.1), abs=0.015)


def test_a_simulation_can_be_cancelled():
    def cancel(share_done):
        if share_done > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        simulate("demo", progress=cancel)


def test_simulating_loads_no_slow_library():
    script = (
        "import sys; from coviewer.simulation import simulate; simulate('demo', hours=0.02);"
        "print([name for name in ('scipy.signal', 'pandas', 'wfdb') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
