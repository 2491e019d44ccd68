import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from coviewer.analysis.beats.features import measure_beats
from coviewer.analysis.beats.onsets import DETECTORS, snap_to_foot
from tests.analysis import beat_scores as scores
from tests.analysis.line.lines import through
from tests.analysis.pulse_trains import FS_HZ, coloured_noise, pulse_train, rhythm, wave

detect = DETECTORS["default"]
each_detector = pytest.mark.parametrize("detector", DETECTORS.values(), ids=list(DETECTORS))


def assert_found(pressure, onsets_s, fs_hz=FS_HZ):
    assert detect(pressure, fs_hz) / fs_hz == pytest.approx(onsets_s, abs=0.03)


@pytest.fixture
def clean(data):
    return scores.pressure_of(data / "mimic/3975656_0015")[0][20 * 125 : 240 * 125].copy()


def test_onsets_match_the_ecg_of_icu_patients(data):
    assert scores.f1(scores.qrs_counts(data, "default")) >= 0.985


@pytest.mark.parametrize("record", ["v133l", "v294s", "v324s"])
def test_the_records_that_defeat_the_slope_sum_are_read(data, record):
    assert scores.f1(scores.qrs_counts(data, "slope-sum", [record])) < 0.8
    assert scores.f1(scores.qrs_counts(data, "default", [record])) > 0.99


@pytest.mark.parametrize("record", ["1003", "mgh002"])
def test_onsets_match_the_databases_own_annotations(data, record):
    assert scores.f1(scores.annotated_counts(data, record)) >= 0.985


@pytest.mark.parametrize("rate_bpm", [22, 40, 75, 120, 180, 240])
def test_every_heart_rate_is_followed(rate_bpm):
    onsets_s = rhythm(60 / rate_bpm)
    assert_found(pulse_train(onsets_s, second_wave=0.2), onsets_s)


@pytest.mark.parametrize("fs_hz", [50, 100, 124.945, 360, 2000])
def test_the_foot_is_found_at_any_sampling_rate(fs_hz):
    onsets_s = rhythm(0.8)
    assert_found(pulse_train(onsets_s, fs_hz=fs_hz), onsets_s, fs_hz)


@pytest.mark.parametrize(
    ("intervals_s", "sizes"),
    [
        pytest.param([0.8], [0.1], id="weak"),
        pytest.param([0.55, 1.1], [1, 0.2], id="bigeminy"),
        pytest.param([0.8, 0.45, 1.15], [1, 1, 0.2], id="trigeminy"),
        pytest.param([0.42], [1, 0.6], id="alternans"),
        pytest.param([0.8], [1] * 15 + [0.2] * 20, id="sudden damping"),
    ],
)
def test_weak_and_premature_pulses_are_found(intervals_s, sizes):
    onsets_s = rhythm(*intervals_s)
    assert_found(pulse_train(onsets_s, np.resize(sizes, len(onsets_s))), onsets_s)


@pytest.mark.parametrize("period_s", [0.8, 1.1])
@pytest.mark.parametrize("waves", [[0.4], [0.7], [1.4], [0.7, 0.1], [1.2, 0.1]], ids=str)
def test_dicrotic_and_balloon_waves_are_not_counted(period_s, waves):
    onsets_s = rhythm(period_s)
    assert_found(pulse_train(onsets_s, second_wave=np.resize(waves, len(onsets_s))), onsets_s)


def test_the_late_dicrotic_wave_of_a_long_systole_is_not_bigeminy():
    onsets_s = rhythm(1.1)
    slowed_hz = FS_HZ / 1.5
    assert_found(pulse_train(onsets_s, second_wave=0.35), 1.5 * onsets_s, slowed_hz)


def test_a_balloon_wave_midway_between_fast_beats_is_not_counted():
    onsets_s = rhythm(0.6)
    pressure = pulse_train(onsets_s, second_wave=0)
    time_s = np.arange(len(pressure)) / FS_HZ
    for onset_s in onsets_s[1:]:
        pressure += 50 * wave(time_s - onset_s + 0.31, 0.22) - 12 * wave(
            time_s - onset_s + 0.12, 0.2
        )
    assert len(detect(pressure, FS_HZ)) == len(onsets_s)


def test_pulses_that_keep_time_are_found_however_the_line_rings(data):
    pressure, fs_hz = scores.pressure_of(data / "challenge2015/f130s")
    pressure = pressure[: round(60 * fs_hz)]
    ringing = through(pressure, 6, 0.15, fs_hz)
    assert len(detect(ringing, fs_hz)) == pytest.approx(len(detect(pressure, fs_hz)), abs=3)


@pytest.mark.parametrize("band_hz", [1, 2, 5, 20, 60])
def test_noise_has_no_beats(band_hz):
    assert not len(detect(coloured_noise(band_hz), FS_HZ))


@each_detector
@pytest.mark.parametrize(
    "pressure",
    [np.full(4000, 80.0), np.zeros(4000), np.full(4000, np.nan), pulse_train([0.1, 0.9])[:62], []],
    ids=["constant", "zeros", "missing", "half a second", "empty"],
)
def test_a_signal_with_no_pulse_has_no_beats(detector, pressure):
    pressure = np.asarray(pressure, np.float32)
    assert not len(measure_beats(pressure, FS_HZ, detector(pressure, FS_HZ)))


@each_detector
def test_twenty_minutes_of_zeros_change_no_beat(detector, clean):
    zeros, alone = np.zeros(20 * 60 * 125, np.float32), detector(clean, FS_HZ)
    pressure = np.concatenate([clean, zeros, clean])
    onsets = detector(pressure, FS_HZ)
    assert onsets.tolist() == [*alone, *(alone + len(clean) + len(zeros))]
    assert len(measure_beats(pressure, FS_HZ, onsets)) == 2 * (len(alone) - 1)


@each_detector
@pytest.mark.parametrize("phase", [3, 12, 40, 90])
def test_a_start_and_an_end_in_mid_beat_leave_one_row_a_beat(detector, clean, phase):
    whole = detector(clean, FS_HZ)
    start, stop = whole[3] + phase, whole[-3] + phase
    onsets = detector(clean[start:stop], FS_HZ) + start
    assert set(whole[5:-3]) <= set(onsets) <= set(whole)


@each_detector
@pytest.mark.parametrize(("length", "most_lost"), [(1, 1), (30 * 125, 33)])
def test_no_beat_spans_a_gap_and_the_rest_is_untouched(detector, clean, length, most_lost):
    before = measure_beats(clean, FS_HZ, detector(clean, FS_HZ))
    start = before.onset[20] + 6
    clean[start : start + length] = np.nan
    after = measure_beats(clean, FS_HZ, detector(clean, FS_HZ))
    assert not len(after[after.touching(start, start + length)])
    assert set(zip(after.onset, after.end, strict=True)) <= set(
        zip(before.onset, before.end, strict=True)
    )
    assert len(before) - len(after) <= most_lost


@pytest.mark.parametrize("fs_hz", [100, 250, 1000])
@pytest.mark.parametrize("record", scores.RESAMPLED)
def test_resampling_keeps_the_onsets_within_20_ms_and_the_verdicts(data, record, fs_hz):
    assert scores.same_beats_share(data / record, fs_hz) >= 0.97


@each_detector
@given(
    levels=arrays(
        np.float32, st.integers(0, 120), elements=st.floats(width=32) | st.floats(0, 200, width=32)
    ),
    hold=st.integers(1, 60),
    fs_hz=st.sampled_from([50, 125, 333.3]),
)
def test_any_signal_gives_ordered_onsets_on_real_samples(detector, levels, hold, fs_hz):
    pressure = np.repeat(levels, hold)
    onsets = detector(pressure, fs_hz)
    assert (np.diff(onsets) > 0).all()
    assert np.isfinite(measure_beats(pressure, fs_hz, onsets).mean_mmhg).all()
    assert np.isfinite(pressure[onsets]).all()


@pytest.mark.parametrize("fs_hz", [125, 1000])
@pytest.mark.parametrize("off_s", [-0.12, 0, 0.05, 0.15])
def test_a_click_snaps_to_the_foot_of_a_pulse_that_was_missed(fs_hz, off_s):
    onsets_s = rhythm(0.8, repeats=7)
    pressure = pulse_train(
        onsets_s, np.where(np.arange(8) == 4, 0.03, 1), fs_hz=fs_hz, noise_mmhg=0
    )
    assert scores.distance_to_nearest(onsets_s[4:5], detect(pressure, fs_hz) / fs_hz) > 0.5
    foot = snap_to_foot(pressure, fs_hz, round((onsets_s[4] + off_s) * fs_hz))
    assert foot / fs_hz == pytest.approx(onsets_s[4], abs=0.03)


def test_a_click_on_a_detected_pulse_gives_its_onset(clean):
    onsets = detect(clean, FS_HZ)[5:25]
    assert [snap_to_foot(clean, FS_HZ, onset + 9) for onset in onsets] == onsets.tolist()


@pytest.mark.parametrize("near", [-5, 0, 300, 2000])
@pytest.mark.parametrize("level", [80, np.nan])
def test_a_click_with_no_upstroke_stays_where_it_is(near, level):
    assert snap_to_foot(np.full(750, level, np.float32), FS_HZ, near) == near
