"""Brief trouble that still moves like a pulse: kinks, heaves, compressions, a finger cuff."""

import numpy as np
import pytest

from coviewer.analysis.profiles import PROFILES
from tests.analysis.line import scores
from tests.analysis.line.lines import (
    FS_HZ,
    arrested,
    damped,
    fibrillating_ecg,
    flushed,
    occluded,
    pulses,
    sinus_ecg,
    span,
)
from tests.analysis.line.scores import analyse, signal_of


def found_in(pressure, fs_hz=FS_HZ, **options):
    found = analyse(pressure, fs_hz, **options)
    return sorted(found.events + found.damping)


def kinds_and_times(pressure, **options):
    return [(e.kind, e.start / FS_HZ, e.end / FS_HZ) for e in found_in(pressure, **options)]


def near(kind, start_s, end_s, slack_s=1.0):
    return kind, pytest.approx(start_s, abs=slack_s), pytest.approx(end_s, abs=slack_s)


def lifted(knots_s, means_mmhg, pulse_shares, duration_s=120):
    time_s = np.arange(duration_s * FS_HZ) / FS_HZ
    mean, share = (np.interp(time_s, knots_s, each) for each in (means_mmhg, pulse_shares))
    return pulses(duration_s, mean=mean, pulse=50 * share)


def compressed(start_s=40, end_s=80, trough=18):
    pressure, pressed = pulses(120), span(start_s, end_s)
    time_s = np.arange(pressed.stop - pressed.start) / FS_HZ
    pressure[pressed] = trough + 65 * np.sin(np.pi * time_s * 110 / 60) ** 4
    return pressure


def stepped(starts_s, levels_mmhg):
    pressure = pulses(120)
    for start_s in starts_s:
        for number, level in enumerate(levels_mmhg):
            pressure[span(start_s + 0.8 * number, start_s + 0.8 * (number + 1))] = level
    return pressure


def test_a_lifted_pressure_with_a_small_pulse_is_an_occlusion():
    pressure = lifted([40, 42, 62, 63], [85, 180, 180, 85], [1, 0.3, 0.3, 1])
    assert kinds_and_times(pressure) == [near("occlusion", 40, 63)]


@pytest.mark.parametrize("pulse_share", [0.9, 1.6])
def test_a_lifted_pressure_that_keeps_its_pulse_is_not(pulse_share):
    shares = [1, pulse_share, pulse_share, 1]
    assert found_in(lifted([40, 50, 70, 80], [85, 140, 140, 85], shares)) == []


def test_a_rounded_heave_is_no_flush():
    pressure = pulses(120)
    pressure[span(40, 41.6)] = 85 + 110 * np.sin(np.linspace(0, np.pi, 200)) ** 0.8
    assert found_in(pressure) == []


def test_a_venous_pulse_is_no_zeroing():
    assert found_in(pulses(60, mean=3, pulse=5)) == []


def test_an_arrest_that_drains_to_zero_is_no_zeroing():
    assert kinds_and_times(arrested(pulses(120), 40, 120, level=6)) == [near("no-pulse", 40, 120)]


def test_an_occlusion_takes_in_the_ragged_seconds_beside_it():
    pressure = occluded(pulses(120), 40, 60)
    pressure[span(60, 64)] = pulses(4, mean=60, pulse=12)
    assert kinds_and_times(pressure) == [near("occlusion", 40, 64)]


@pytest.mark.parametrize(("ecg", "suspected"), [([fibrillating_ecg(120)], False), ([], True)])
def test_compressions_are_proved_by_the_ecg_and_else_suspected(ecg, suspected):
    (event,) = found_in(compressed(), ecg=[signal_of(lead, FS_HZ) for lead in ecg])
    assert (event.kind, event.start / FS_HZ, event.end / FS_HZ) == near("compressions", 40, 80)
    assert event.suspected == suspected
    assert "110 a minute" in event.evidence


def test_a_heart_in_deep_shock_keeps_time_with_its_ecg_and_is_not_compressed():
    ecg = [signal_of(sinus_ecg(120, period_s=60 / 110), FS_HZ)]
    assert found_in(compressed(0, 120, trough=30), ecg=ecg) == []


def test_real_compressions_are_found_and_the_beats_between_them_are_spared(data):
    found = scores.analyse_record(data, "f697l")
    bouts = [pytest.approx(each, abs=2) for each in ((125, 135), (275, 330))]
    assert found.spans_s("compressions") == bouts


def test_a_finger_cuff_holds_a_few_steps():
    assert kinds_and_times(stepped([40], [90, 102, 84])) == [near("recalibration", 40, 42.4, 0.3)]


def test_a_single_step_is_a_recalibration_only_if_it_recurs():
    assert found_in(stepped([40], [95])) == []
    assert [each.kind for each in found_in(stepped([24, 48, 72], [95]))] == ["recalibration"] * 3


def test_a_real_finger_cuff_has_its_recalibrations_and_nothing_else(data):
    expected = np.loadtxt(data / "finger/recalibrations.csv", delimiter=",", skiprows=1)
    found = scores.analyse_record(data, "finger")
    assert np.array(found.spans_s("recalibration")) == pytest.approx(expected, abs=0.3)
    assert len(found.events + found.damping) == len(expected)


@pytest.mark.parametrize(
    ("name", "kind", "when"),
    [
        ("a272s", "occlusion", (194, 219)),
        ("a273l", "occlusion", (0, 22.5)),
        ("a273l", "occlusion", (187, 199.8)),
        ("b387l", "damping", (34, 53)),
    ],
)
def test_real_trouble_that_pulses_is_found(data, name, kind, when):
    assert scores.analyse_record(data, name).covers(kind, *when)


@pytest.mark.parametrize(
    ("name", "kind"), [("v181l", "flush"), ("v182s", "flush"), ("b695l", "zeroing")]
)
def test_real_heaves_and_venous_pulses_are_not_misnamed(data, name, kind):
    assert scores.analyse_record(data, name).spans_s(kind) == []


def troubled(**body):
    """Damping that a flush ends, an occlusion, a zeroing and an arrest, in any body."""
    scale = body.pop("scale", 1)
    pressure = flushed(damped(pulses(600, **body), 100, 200), 200, 203)
    pressure = flushed(occluded(pressure, 300, 320), 380, 395, level=0)
    return scale * arrested(pressure, 500, 530)


def test_every_event_has_one_sentence_and_a_chance_short_of_certainty():
    events = found_in(troubled())
    assert [each.kind for each in events] == [
        "damping",
        "flush",
        "occlusion",
        "zeroing",
        "no-pulse",
    ]
    for event in events:
        assert event.evidence.endswith(".") and ". " not in event.evidence
        assert "mmHg" in event.evidence and "nan" not in event.evidence
        assert 0.5 < event.chance < 1


def test_a_newborns_events_are_found_and_told_in_its_own_pressures():
    events = found_in(troubled(scale=0.35, period_s=0.4), profile=PROFILES["neonate"])
    assert [each.kind for each in events] == [
        "damping",
        "flush",
        "occlusion",
        "zeroing",
        "no-pulse",
    ]
    assert "plateau of 98 mmHg, where the patient's mean is 30" in events[1].evidence


@pytest.mark.parametrize(("name", "speed"), [("rat", 5), ("mouse", 8)])
def test_a_rodents_pressor_response_is_no_occlusion(name, speed):
    pressure = lifted([200, 240, 400, 560], [85, 135, 135, 85], [1, 1, 1, 1], duration_s=700)
    assert found_in(pressure, FS_HZ * speed, profile=PROFILES[name]) == []
