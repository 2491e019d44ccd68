from concurrent.futures import ThreadPoolExecutor
from datetime import date

import numpy as np
import pytest
import wfdb

from coviewer.errors import ChoiceNeeded, CoviewerError
from coviewer.recording import open_recording, parse_time
from tests.recording.signals import assert_pressure, pressure, whole, with_gap


@pytest.mark.parametrize(
    "name",
    [
        "formats/03700181",
        "formats/041s",
        "formats/mixedsignals",
        "mimic/3975656_0015",
        "mimic4/83404654_0020",
        "challenge2015/a170s",
        "beats-annotated/mgh002",
        "mock-loop/normal",
    ],
)
def test_real_records_read_as_the_wfdb_package_reads_them(data, name):
    expected = wfdb.rdrecord(str(data / name), smooth_frames=False)
    recording = open_recording(data / name)
    assert [channel.name for channel in recording.channels] == expected.sig_name
    assert recording.abp.name in ("ABP", "ART")
    for channel, samples in zip(recording.channels, expected.e_p_signal, strict=True):
        assert channel.sample_count == samples.size
        np.testing.assert_array_equal(channel.read(0, samples.size), samples.astype(np.float32))
        np.testing.assert_array_equal(channel.read(333, 1778), samples[333:1778].astype(np.float32))


def write_record(folder, header, **signal_files):
    """The header's first word names the record. Each keyword is a file in format 16."""
    for name, digital in signal_files.items():
        np.asarray(digital, "<i2").tofile(folder / f"{name}.dat")
    path = folder / f"{header.split()[0].partition('/')[0]}.hea"
    path.write_text(header)
    return path


def write_segment(folder, name, digital, scale="10/mmHg"):
    header = f"{name} 1 125 {len(digital)}\n{name}.dat 16 {scale} 16 0 0 0 0 ABP"
    return write_record(folder, header, **{name: np.round(digital)})


def test_an_invalid_sample_in_a_frame_of_several_is_a_gap(tmp_path):
    digital = np.full(400, 900)
    digital[41] = -32768
    path = write_record(tmp_path, "r 1 62.5 200\nr.dat 16x2 10/mmHg 16 0 0 0 0 ABP", r=digital)
    assert_pressure(open_recording(path), with_gap(np.full(399, 90.0), 41, 1))


def test_segments_of_other_gains_and_units_join_without_a_step(tmp_path):
    wave = pressure(250)
    write_segment(tmp_path, "a", wave * 10)
    write_segment(tmp_path, "b", wave * 100, "100/mmHg")
    write_segment(tmp_path, "c", wave / 7.500616 * 1000, "1000/kPa")
    path = write_record(tmp_path, "m/5 1 125 1200\na 250\n~ 100\nb 250\nlost 350\nc 250")
    recording = open_recording(path)
    assert_pressure(recording, with_gap(with_gap(np.tile(wave, 3), 500, 350), 250, 100))
    assert recording.abp.stored_spans == ((0, 250), (350, 600), (950, 1200))
    assert "lost.hea" in recording.notices[0]


@pytest.mark.parametrize(("length", "notice"), [("", "no length"), ("9000", "ends after 8.0 s")])
def test_a_header_with_a_wrong_length_opens_what_is_there(tmp_path, length, notice):
    header = f"r 1 125 {length}\nr.dat 16 10/mmHg 16 0 0 0 0 ABP"
    recording = open_recording(write_record(tmp_path, header, r=np.round(pressure() * 10)))
    assert_pressure(recording, pressure())
    assert notice in recording.notices[0]


def test_a_master_that_promises_more_segments_opens_those_listed(tmp_path):
    write_segment(tmp_path, "a", pressure() * 10)
    recording = open_recording(write_record(tmp_path, "m/3 1 125 3000\na 1000"))
    assert_pressure(recording, pressure())
    assert "promises 3 segments" in recording.notices[0]


def test_a_flac_file_cut_short_opens_up_to_the_cut(data, tmp_path):
    for path in (data / "formats").glob("mixedsignals*"):
        content = path.read_bytes()
        (tmp_path / path.name).write_bytes(content[:20000] if "_p" in path.name else content)
    recording = open_recording(tmp_path / "mixedsignals")
    ((_, stop),) = recording.abp.stored_spans
    assert 10_000 < stop < 20_000
    intact = whole(open_recording(data / "formats/mixedsignals").abp)
    np.testing.assert_array_equal(whole(recording.abp)[:stop], intact[:stop])
    assert "mixedsignals_p.dat ends after" in recording.notices[0]


@pytest.mark.parametrize("scale", ["10/mV", "0/mmHg"])
def test_pressure_in_volts_or_with_no_gain_is_asked_about(tmp_path, scale):
    path = write_segment(tmp_path, "r", pressure() * 10, scale)
    with pytest.raises(ChoiceNeeded, match="--unit") as asked:
        _ = open_recording(path).abp
    assert asked.value.option == "unit"
    answer = "mmHg" if scale == "10/mV" else "20 mmHg"
    assert_pressure(open_recording(path, unit=answer), pressure())


@pytest.mark.parametrize(
    ("start", "day"), [("23:59:58 31/12/2183", date(2183, 12, 31)), ("23:59:58", None)]
)
def test_elapsed_time_is_right_across_midnight_with_any_date(tmp_path, start, day):
    header = f"r 1 125 1000 {start}\nr.dat 16 10/mmHg 16 0 0 0 0 ABP\n# Simulated by a model"
    recording = open_recording(write_record(tmp_path, header, r=pressure() * 10))
    assert (recording.duration_s, recording.start_date, recording.simulated) == (8, day, True)
    assert parse_time("@00:00:03", recording) == 5


def test_the_mimic4_master_opens_as_76_hours_with_its_gaps(data):
    master = open_recording(data / "mimic4/83404654")
    assert master.duration_s / 3600 == pytest.approx(76.3, abs=0.05)
    assert "83404654_0001.hea" in master.notices[0]
    assert np.isnan(master.abp.read(0, 1000)).all()
    segment = open_recording(data / "mimic4/83404654_0005").abp
    start = master.abp.stored_spans[0][0]
    assert start == 2 * (266880 + 320 + 960 + 370560)
    np.testing.assert_array_equal(master.abp.read(start, start + 9000), segment.read(0, 9000))


def test_threads_read_the_same_samples_as_one(data):
    abp = open_recording(data / "formats/mixedsignals").abp
    with ThreadPoolExecutor(4) as pool:
        windows = pool.map(lambda start: abp.read(start, start + 900), range(0, 28800, 900))
    np.testing.assert_array_equal(np.concatenate(list(windows)), whole(abp))


@pytest.mark.parametrize("prefix", ["../", "..\\", "{folder}/"])
def test_a_header_cannot_name_a_file_outside_its_folder(tmp_path, prefix):
    write_segment(tmp_path, "outside", pressure() * 10)
    (tmp_path / "in").mkdir()
    name = prefix.format(folder=tmp_path) + "outside"
    for header in (f"r 1 125\n{name}.dat 16 10/mmHg 16 0 0 0 0 ABP", f"r/1 1 125\n{name} 1000"):
        with pytest.raises(CoviewerError, match="missing"):
            open_recording(write_record(tmp_path / "in", header))


def test_a_signal_file_that_vanishes_gives_a_message(tmp_path):
    recording = open_recording(write_segment(tmp_path, "r", pressure() * 10))
    (tmp_path / "r.dat").unlink()
    with pytest.raises(CoviewerError, match="damaged or was moved"):
        recording.abp.read(0, 10)


@pytest.mark.parametrize("name", ["a170s", "a170s.hea", "a170s.mat"])
def test_a_record_opens_by_any_of_its_files(data, name):
    assert open_recording(data / "challenge2015" / name).path.name == "a170s.hea"
