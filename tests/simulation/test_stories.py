"""Each bundled scenario does what its description says."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from coviewer.analysis.quality.jsqi import JsqiLimits, jsqi_flags
from coviewer.simulation import scenario_names, simulate
from coviewer.simulation.faults import FAULT_KINDS
from tests.simulation.measures import beats_of, median_ratio, ringing, samples


def fault_of(simulation, kind):
    return next(fault for fault in simulation.faults if fault.kind == kind)


def change(simulation, from_min, to_min):
    """Ratios of the later minute's true output, mean pressure and rate to the earlier one's."""
    before, after = (
        beats_of(simulation.recording, end * 60 - 60, end * 60) for end in (from_min, to_min)
    )
    output = simulation.true_co_l_min(to_min * 60) / simulation.true_co_l_min(from_min * 60)
    return output, median_ratio("mean_mmhg", after, before), median_ratio("rate_bpm", after, before)


@pytest.mark.parametrize("name", scenario_names())
def test_every_scenario_fits_into_a_minute_and_is_marked_simulated(name):
    simulation = simulate(name, hours=1 / 60)
    assert simulation.recording.simulated
    assert simulation.recording.duration_s == 60
    assert simulation.description
    assert all(0 <= fault.start_s < fault.end_s <= 60 for fault in simulation.faults)
    assert all(time_s <= 60 and 2 < co < 11 for time_s, co in simulation.references)


def test_shrunken_faults_do_not_run_into_each_other():
    faults = simulate("artifacts", hours=0.1).faults
    assert all(first.end_s <= second.start_s for first, second in pairwise(faults))


@pytest.mark.parametrize("name", ["damping", "demo"])
def test_damping_narrows_and_slows_a_pulse_that_still_passes_jsqi(story, name):
    simulation = story(name)
    end_s = fault_of(simulation, "damping").end_s
    damped = beats_of(simulation.recording, end_s - 120, end_s)
    cleared = beats_of(simulation.recording, end_s + 10, end_s + 130)
    assert 0.2 < median_ratio("pulse_mmhg", damped, cleared) < 0.45
    assert 0.12 < median_ratio("steepest_rise_mmhg_s", damped, cleared) < 0.36
    assert median_ratio("mean_mmhg", damped, cleared) == pytest.approx(1, abs=0.05)
    assert np.median(damped.notch_depth_mmhg) < 0.1 * np.median(cleared.notch_depth_mmhg)
    assert np.mean(jsqi_flags(damped, JsqiLimits()) == 0) > 0.8
    assert ("flush", end_s) in [fault[:2] for fault in simulation.faults]


def liljestrand_error_l_min(simulation, beats, used):
    """RMS error of each minute against the truth, after a least-squares calibration."""
    values = beats.pulse_mmhg * beats.rate_bpm / (beats.systolic_mmhg + beats.diastolic_mmhg)

    def estimate(ends_s):
        minutes = [values[used & (np.abs(beats.onset_s - end + 30) < 30)] for end in ends_s]
        return np.array([np.median(each) if len(each) > 5 else np.nan for each in minutes])

    times_s, measured = np.transpose(simulation.references)
    factor = np.nansum(measured * estimate(times_s)) / np.nansum(estimate(times_s) ** 2)
    ends_s = np.arange(60, simulation.recording.duration_s, 60)
    return np.sqrt(np.nanmean((factor * estimate(ends_s) - simulation.true_co_l_min(ends_s)) ** 2))


@pytest.mark.parametrize("name", ["damping", "demo"])
def test_excluding_the_damping_at_least_halves_the_error(story, name):
    simulation = story(name)
    _, start_s, end_s = fault_of(simulation, "damping")
    beats = beats_of(simulation.recording)
    good = jsqi_flags(beats, JsqiLimits()) == 0
    outside = (beats.onset_s < start_s) | (beats.onset_s > end_s)
    assert sum(start_s < time_s < end_s for time_s, _ in simulation.references) == 2
    kept = liljestrand_error_l_min(simulation, beats, good)
    assert liljestrand_error_l_min(simulation, beats, good & outside) < kept / 2


@pytest.mark.parametrize("name", ["resonance", "steady", "damping", "demo"])
def test_flushes_ring_with_the_true_catheter(story, name):
    simulation = story(name)
    abp = simulation.recording.abp
    for end_s in [fault.end_s for fault in simulation.faults if fault.kind == "flush"]:
        true = simulation.catheter_at(end_s)
        release = samples(abp, end_s + 0.004, end_s + 2 / true.natural_hz)
        assert ringing(release, abp.fs_hz) == pytest.approx(true, rel=0.1)


def test_a_bubble_overshoots_systole_and_leaves_the_mean(story):
    recording = story("resonance").recording
    sound, ringing_line = beats_of(recording, 480, 590), beats_of(recording, 640, 750)
    assert median_ratio("pulse_mmhg", ringing_line, sound) > 1.15
    assert median_ratio("mean_mmhg", ringing_line, sound) == pytest.approx(1, abs=0.05)
    assert story("resonance").catheter_at(962) == (7, 0.13)


def test_bleeding_lowers_output_and_mean_pressure_through_a_sound_line(story):
    output, pressure, rate = change(story("haemorrhage"), 8, 41)
    assert output < 0.7 and pressure < 0.8 and rate > 1.4
    assert [fault.kind for fault in story("haemorrhage").faults] == ["flush"]


def test_a_vasopressor_raises_pressure_while_output_falls(story):
    output, pressure, _ = change(story("vasopressor"), 12, 42)
    assert output < 0.8 and pressure > 1.3
    assert [dose.dose for dose in story("vasopressor").doses] == [0, 0.5, 1.2, 0.4]


def test_sepsis_lowers_pressure_while_output_rises(story):
    output, pressure, rate = change(story("sepsis"), 8, 70)
    assert output > 1.3 and pressure < 0.75 and rate > 1.3


def test_in_fibrillation_intervals_are_random_and_set_the_next_stroke(story):
    simulation = story("atrial-fibrillation")
    waits = np.diff(simulation.onsets[:1500])
    assert waits.std() / waits.mean() > 0.15
    assert abs(np.corrcoef(waits[:-1], waits[1:])[0, 1]) < 0.1
    assert np.corrcoef(waits, simulation.stroke_volume_ml[1:1500])[0, 1] > 0.8


ARTIFACTS = {
    "flush": lambda mmhg: np.median(mmhg) > 250,
    "damping": lambda mmhg: 15 < np.ptp(mmhg[-250:]) < 32 and 75 < mmhg.mean() < 100,
    "occlusion": lambda mmhg: (np.diff(mmhg[125::125]) > 0).all() and mmhg[-2] > 200,
    "zeroing": lambda mmhg: np.abs(mmhg[125:]).max() < 1,
    "saturation-mean": lambda mmhg: np.ptp(mmhg[-250:]) < 4 and 75 < mmhg[-2] < 100,
    "saturation-maximum": lambda mmhg: mmhg[-250:].min() > 240,
    "saturation-minimum": lambda mmhg: mmhg[-250:].max() < 15,
    "high-frequency": lambda mmhg: np.abs(np.diff(mmhg)).mean() > 4,
    "square-wave": lambda mmhg: np.mean(np.abs(np.abs(mmhg - 100) - 100) < 1) > 0.9,
    "impulse": lambda mmhg: np.ptp(mmhg) > 90,
}


@pytest.mark.parametrize("kind", ARTIFACTS)
def test_each_artifact_looks_like_its_name(story, kind):
    _, start_s, end_s = fault_of(story("artifacts"), kind)
    assert ARTIFACTS[kind](samples(story("artifacts").recording.abp, start_s, end_s))


def test_a_raised_transducer_lowers_every_pressure_alike(story):
    recording = story("look-alikes").recording
    level, raised = beats_of(recording, 270, 299), beats_of(recording, 302, 331)
    for feature in ("systolic_mmhg", "mean_mmhg", "diastolic_mmhg"):
        fall_mmhg = np.mean(getattr(level, feature)) - np.mean(getattr(raised, feature))
        assert fall_mmhg == pytest.approx(30 * 0.74, abs=3)


def test_beyond_a_cuff_the_pressure_drains_and_the_pulse_creeps_back(story):
    simulation = story("look-alikes")
    _, start_s, end_s = fault_of(simulation, "cuff")
    abp = simulation.recording.abp
    shut = samples(abp, start_s + 3, start_s + 13)
    assert (np.diff(shut[::250]) < 0).all() and 25 < shut[-1] < 40
    heights = [np.ptp(samples(abp, time_s, time_s + 1)) for time_s in (855, 858, end_s)]
    assert heights[0] < 10 and heights == sorted(heights) and heights[-1] > 45


def test_a_balloon_pump_adds_a_wave_and_a_dip_but_no_blood(story):
    simulation = story("look-alikes")
    abp, start_s = simulation.recording.abp, fault_of(simulation, "balloon-pump").start_s

    def mean_beat(from_s):
        onsets = simulation.onsets[simulation.onsets > from_s * abp.fs_hz][:30]
        return np.mean([abp.read(onset, onset + 75) for onset in onsets], axis=0)

    alone, pumped = mean_beat(start_s - 30), mean_beat(start_s + 5)
    assert pumped[45:].max() > pumped[:35].max() > alone[45:].max() + 20
    assert pumped[:10].min() < alone[:10].min() - 10
    assert change(simulation, 36, 38)[:2] == pytest.approx((1, 1), abs=0.04)


def test_the_atlas_pictures_every_kind_of_fault():
    docs = Path(__file__).parents[2] / "docs"
    page = (docs / "atlas.md").read_text("utf-8")
    for picture in (f"images/atlas/{kind}.png" for kind in FAULT_KINDS):
        assert picture in page and (docs / picture).exists()
