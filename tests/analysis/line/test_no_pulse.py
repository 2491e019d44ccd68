import numpy as np
import pytest

from tests.analysis.line import scores
from tests.analysis.line.lines import (
    FS_HZ,
    arrested,
    damped,
    fibrillating_ecg,
    flushed,
    pulses,
    sinus_ecg,
    span,
)
from tests.analysis.line.scores import analyse, signal_of


def near(*spans):
    """To within a beat."""
    return [pytest.approx(each, abs=0.9) for each in spans]


def no_pulse_s(pressure, **options):
    return analyse(pressure, **options).spans_s("no-pulse")


@pytest.mark.parametrize("detector", ["default", "slope-sum"])
@pytest.mark.parametrize("when", [(40, 45.6), (40, 80), (40, 120)])
def test_five_seconds_without_a_pulse_are_proposed(when, detector):
    assert no_pulse_s(arrested(pulses(120), *when), detector=detector) == near(when)


def test_a_shorter_pause_is_not():
    assert no_pulse_s(arrested(pulses(120), 40, 44)) == []


def test_a_flat_line_at_the_mean_has_no_pulse_and_is_not_damped():
    found = analyse(flushed(pulses(400), 200, 260, level=85))
    assert found.spans_s("no-pulse") == near((200, 260))
    assert found.damping == []


def test_a_record_with_no_beat_at_all_is_one_episode_across_the_hours():
    assert no_pulse_s(np.full(round(3700 * FS_HZ), 30.0)) == near((0, 3700))


def test_missing_samples_are_no_lack_of_pulse_and_a_dropout_splits_nothing():
    pressure = arrested(pulses(120), 40, 100)
    pressure[span(60, 80)] = pressure[span(50, 50.2)] = np.nan
    assert no_pulse_s(pressure) == near((40, 60), (80, 100))


def test_what_another_kind_explains_is_left_to_it():
    found = analyse(flushed(flushed(arrested(pulses(120), 40, 100), 60, 63), 10, 30, level=0))
    assert found.spans_s("no-pulse") == near((40, 60), (63, 100))


def test_a_lone_beat_parts_two_episodes_and_a_knock_does_not():
    pressure = arrested(pulses(120), 40, 100)
    pressure[span(60, 60.4)] += 25 * np.sin(np.arange(50) * 2 * np.pi / 10)
    pressure[span(80, 80.8)] += pulses(0.8) - pulses(0.8)[0]
    assert no_pulse_s(pressure) == near((40, 80), (80.5, 100))


@pytest.mark.parametrize("shape", [{"pulse": 5}, {"period_s": 0.16}])
def test_a_pulse_that_the_detector_loses_is_still_a_pulse(shape):
    assert no_pulse_s(pulses(60, **shape), detector="slope-sum") == []


def test_a_pulse_whose_troughs_are_missing_is_still_a_pulse():
    pressure = pulses(60)
    assert no_pulse_s(np.where(pressure > 68, pressure, np.nan)) == []


def test_damping_stops_where_an_arrest_begins():
    found = analyse(arrested(damped(pulses(600), 300, 600), 480, 600, level=35))
    ((_, damped_until_s),) = found.spans_s("damping")
    assert damped_until_s < 481
    assert found.spans_s("no-pulse") == near((480, 600))


@pytest.mark.parametrize(
    ("ecg", "words"),
    [
        (sinus_ecg(120), "the ECG beats on at 75 a minute"),
        (fibrillating_ecg(120), "may be a cardiac arrest"),
        (np.random.default_rng(0).normal(0, 0.01, 15000), "may be a cardiac arrest"),
        (np.zeros(15000), "may be a cardiac arrest"),
        (np.full(15000, np.nan), "there is no ECG here"),
    ],
)
def test_the_evidence_says_whether_the_heart_beats_on(ecg, words):
    (event,) = analyse(arrested(pulses(120), 40, 80), ecg=[signal_of(ecg, FS_HZ)]).events
    assert words in event.evidence
    assert "to 20 mmHg" in event.evidence


@pytest.mark.parametrize(("name", "from_s"), [("f543l", 208), ("a539l", 18), ("v541l", 296)])
def test_a_real_arrest_is_named_as_one_to_the_end(data, name, from_s):
    found = scores.analyse_record(data, name)
    assert np.diff(found.spans_s("no-pulse")).sum() == pytest.approx(330 - from_s, abs=3)
    words = [each.evidence for each in found.events if each.kind == "no-pulse"]
    assert all(each.endswith("may be a cardiac arrest.") for each in words)


def test_a_real_cuff_on_the_same_arm_is_no_arrest(data):
    (event,) = scores.analyse_record(data, "v620s").events
    assert "the ECG beats on" in event.evidence


@pytest.mark.parametrize(
    ("end_s", "level", "ecg", "kind"),
    [
        (1400, 25, sinus_ecg, "occlusion"),
        (900, 25, sinus_ecg, "no-pulse"),
        (1500, 25, sinus_ecg, "no-pulse"),
        (1400, 60, sinus_ecg, "no-pulse"),
        (1400, 25, fibrillating_ecg, "no-pulse"),
    ],
    ids=["closed", "shorter", "no recovery", "on a pump", "fibrillating"],
)
def test_only_what_no_patient_survives_is_taken_for_a_closed_line(end_s, level, ecg, kind):
    found = analyse(arrested(pulses(1500), 60, end_s, level), ecg=[signal_of(ecg(1500), FS_HZ)])
    assert [each.kind for each in found.events] == [kind]
