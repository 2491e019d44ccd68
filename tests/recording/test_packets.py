import gzip

import h5py
import numpy as np
import pytest

from coviewer.errors import CoviewerError
from coviewer.recording import open_recording
from coviewer.recording.packets import packet_axis
from tests.recording.signals import pressure, whole


def placed(times_s, length):
    """The axis, and how far each packet lies from its time. A sample's value is its row."""
    axis = packet_axis([(each, i * length, length) for i, each in enumerate(times_s)], 125)
    rows = whole(axis.channel("", "", lambda start, stop: np.arange(start, stop)))
    known = np.flatnonzero(np.isfinite(rows))
    placed_s = np.interp(np.arange(len(times_s)) * length, rows[known], known) / axis.fs_hz
    gaps = np.sum(np.diff(known) > 1)
    return axis, gaps, placed_s


@pytest.mark.parametrize("drift", [0.008, 0.0004, -0.0004, -0.008])
@pytest.mark.parametrize("length", [10, 125])
@pytest.mark.parametrize("stamps", ["exact", "jittering", "corrected", "held up", "bursts"])
def test_drift_is_no_gap_and_hides_none(drift, length, stamps):
    numbers = np.delete(np.arange(6000), range(2000, 2040))
    true_s = numbers * length / 125 * (1 + drift)
    times_s = {
        "exact": true_s,
        "jittering": true_s + np.random.default_rng(0).uniform(0, 0.06, true_s.size),
        "corrected": numbers * length / 125 + np.round(true_s * drift / (1 + drift) / 0.03) * 0.03,
        "held up": true_s + (numbers % 500 == 77) * 0.7 * length / 125,
        "bursts": true_s + (2 - numbers % 3) * length / 125,
    }[stamps]
    axis, gaps, placed_s = placed(times_s, length)
    assert gaps == 1
    assert axis.fs_hz == pytest.approx(125 / (1 + drift), rel=1e-4)
    assert np.ptp(placed_s - true_s) < 0.1
    assert len(axis.notices) == 1
    assert "By the recorder's clock" in axis.notices[0]


def test_a_wandering_clock_is_followed_for_hours():
    numbers = np.arange(8 * 3600)
    times_s = numbers * 1.0004 + 2 * np.sin(numbers / 4000)
    axis, gaps, placed_s = placed(times_s, 125)
    assert gaps == 0
    assert np.abs(placed_s - times_s).max() < 0.12
    assert "repeated or skipped" in axis.notices[-1]


@pytest.mark.parametrize("every", [2, 7, 300])
def test_every_lost_packet_is_a_gap(every):
    numbers = np.flatnonzero(np.arange(3000) % (every + 1) != every)
    axis, gaps, placed_s = placed(numbers * 0.08, 10)
    assert (axis.fs_hz, axis.notices, gaps) == (125, (), np.sum(np.diff(numbers) > 1))
    np.testing.assert_allclose(placed_s, numbers * 0.08)


def test_packets_that_arrive_a_little_late_stay_joined():
    axis = packet_axis([(0, 0, 500), (1.004, 500, 500), (5, 1000, 500)], 500)
    assert axis.runs == ((0, 0, 1000), (1000, 2500, 500))


def test_long_runs_keep_their_short_pauses():
    times_s = np.cumsum(600 + np.random.default_rng(0).uniform(0.5, 9, 20))
    axis, gaps, _placed_s = placed(times_s, 75_000)
    assert (axis.fs_hz, gaps) == (125, 19)


def test_packets_out_of_order_are_sorted():
    order = [*range(20), *range(21, 30), 20, *range(30, 60)]
    axis = packet_axis([(second, 125 * i, 125) for i, second in enumerate(order)], 125)
    rows = whole(axis.channel("", "", lambda start, stop: np.arange(start, stop)))
    np.testing.assert_array_equal(rows[::125] // 125, np.argsort(order))


def test_a_packet_sent_twice_is_told_of_and_a_clock_set_back_is_refused():
    axis, gaps, _placed_s = placed([*range(50), *range(49, 100)], 125)
    assert (gaps, axis.duration_s) == (0, 100)
    assert axis.notices == ("Its times repeat, first at 0:00:49. That leaves out 125 samples.",)
    with pytest.raises(CoviewerError, match="Time goes back at 0:00:40"):
        placed([*range(60), *range(40, 100)], 125)


@pytest.mark.parametrize("damage", ["cut", "cut and packed again", "garbled"])
def test_a_vital_file_that_ends_early_says_so(tmp_path, damage):
    import vitaldb

    file, path = vitaldb.VitalFile(), tmp_path / "r.vital"
    waves = pressure(12500).astype(np.float32).reshape(100, 125)
    packets = [{"dt": 1.7e9 + index, "val": wave} for index, wave in enumerate(waves)]
    file.add_track("ART", packets, srate=125, unit="mmHg")
    unpacked = {"packed": False} if hasattr(file, "packed") else {}  # Older versions never pack.
    file.to_vital(str(path), **unpacked)
    assert open_recording(path).notices == ()
    packed, content = path.read_bytes(), gzip.decompress(path.read_bytes())
    path.write_bytes(
        {
            "cut": packed[:-200],
            "cut and packed again": gzip.compress(content[:30_001]),
            "garbled": gzip.compress(content[:30_000] + b"\xff" * 2000 + content[32_000:]),
        }[damage]
    )
    assert "cut short or ends in damage" in open_recording(path).notices[0]


def test_icm_samples_outside_the_index_are_told_of(tmp_path):
    fields = [("startidx", "i8"), ("starttime", "u8"), ("length", "i8"), ("frequency", "f8")]
    with h5py.File(tmp_path / "r.hdf5", "w") as file:
        file["waves/art"] = pressure()
        file["waves/art.index"] = np.array([(0, 1.7e15, 600, 125)], fields)
    assert "lists 600 samples, and it holds 1,000" in open_recording(tmp_path / "r.hdf5").notices[0]
