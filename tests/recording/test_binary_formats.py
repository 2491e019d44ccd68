import pickle
from datetime import date, datetime, time

import edfio
import h5py
import numpy as np
import pytest
import scipy.io

from coviewer.errors import ChoiceNeeded, CoviewerError
from coviewer.recording import open_recording, references_in
from tests.recording.signals import assert_pressure, pressure, whole, with_gap

WAVE = pressure()
TIMES = np.arange(1000) / 125
ECG = np.sin(TIMES * 40)


def write_edf(path, is_bdf=False, **options):
    file, signal = (edfio.Bdf, edfio.BdfSignal) if is_bdf else (edfio.Edf, edfio.EdfSignal)
    signals = [
        signal(np.repeat(ECG, 2), 250, label="ECG", physical_dimension="mV"),
        signal(np.arange(8.0), 1, label="Temp", physical_dimension="degC"),
        signal(WAVE, 125, label="ART", physical_dimension="mmHg"),
    ]
    file(signals, **options).write(path)
    return path


@pytest.mark.parametrize("is_bdf", [False, True])
def test_edf_and_bdf_read_as_edfio_wrote_them(tmp_path, is_bdf):
    start = {"recording": edfio.Recording(startdate=date(2031, 3, 2)), "starttime": time(9, 30)}
    recording = open_recording(write_edf(tmp_path / "r.any", is_bdf, **start))
    assert_pressure(recording, WAVE)
    np.testing.assert_allclose(recording.abp.read(117, 633), WAVE[117:633], atol=0.01)
    np.testing.assert_allclose(whole(recording.ecg[0]), np.repeat(ECG, 2), atol=0.001)
    assert (recording.start_date, recording.start_time) == (date(2031, 3, 2), time(9, 30))


def test_discontinuous_edf_keeps_its_gap(tmp_path):
    path = write_edf(tmp_path / "r.edf", annotations=[])
    content = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    for second in (7, 6, 5):
        content = content.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + 2))
    path.write_bytes(content)
    assert_pressure(open_recording(path), with_gap(WAVE, 625, 250))


def test_edf_with_a_degree_sign_and_a_dummy_channel_opens(tmp_path):
    path = write_edf(tmp_path / "r.edf")
    content = path.read_bytes().replace(b"degC", b"\xb0C  ")
    path.write_bytes(content.replace(b"32767   ", b"-32768  ", 1))
    recording = open_recording(path)
    assert_pressure(recording, WAVE)
    assert [channel.unit for channel in recording.channels] == ["°C", "mmHg"]
    assert "ECG has no valid range" in recording.notices[0]


def test_edf_cut_short_opens_its_whole_records(tmp_path):
    path = write_edf(tmp_path / "r.edf")
    path.write_bytes(path.read_bytes()[:-100])
    recording = open_recording(path)
    assert_pressure(recording, WAVE[:875])
    assert "holds 7.0 s" in recording.notices[0]


def test_a_vital_file_keeps_its_gap_its_clock_and_its_co_track(tmp_path):
    import vitaldb

    file, start_s = vitaldb.VitalFile(), 1_700_000_000
    file.dtstart, file.dtend, file.dgmt = start_s, start_s + 108, -540
    packets = [
        {"dt": start_s + index + 100 * (index >= 4), "val": samples}
        for index, samples in enumerate(WAVE.astype(np.float32).reshape(8, 125))
    ]
    file.add_track("SNUADC/ART", packets, srate=125, unit="mmHg")
    file.add_track("Solar8000/ART_MBP", [{"dt": start_s + 2, "val": 90.0}], unit="mmHg")
    outputs = [{"dt": start_s + at, "val": co} for at, co in ((2, 5.5), (4, 5.5), (90, 6.0))]
    file.add_track("Vigilance/CO", outputs, unit="L/min")
    file.to_vital(str(tmp_path / "r.vital"))
    recording = open_recording(tmp_path / "r.vital")
    assert_pressure(recording, with_gap(WAVE, 500, 12500))
    assert datetime.combine(recording.start_date, recording.start_time) == datetime(
        2023, 11, 15, 7, 13, 20
    )
    assert references_in(recording) == [(2, 5.5), (90, 6.0)]


@pytest.mark.parametrize(
    "content",
    [
        {"abp": WAVE, "Fs": 125},
        {"ABP": WAVE[:, None], "t": TIMES + 48959.8, "beats": np.arange(30.0) % 7},
        {"abp": WAVE, "ecg": np.repeat(ECG, 2), "fs_abp": 125, "fs_ecg": 250},
        {"patient": {"art": {"data": WAVE / 7.500616, "unit": "kPa", "fs": 125}}},
        {"data": np.c_[ECG, WAVE], "labels": ["ECG", "ABP"], "isi": 8, "isi_units": "ms"},
        {"x": np.c_[TIMES, WAVE].T},
        {
            "data": np.r_[ECG, WAVE],
            "titles": ["ECG", "ABP"],
            "datastart": [1, 1001],
            "dataend": [1000, 2000],
            "samplerate": [125, 125],
        },
    ],
    ids=["rate", "times", "two rates", "structure", "biopac", "matrix", "labchart"],
)
def test_matlab_layouts(tmp_path, content):
    scipy.io.savemat(tmp_path / "r.mat", content, do_compression=True)
    assert_pressure(open_recording(tmp_path / "r.mat"), WAVE)


def test_matlab_v73_with_its_text_and_cells(tmp_path):
    def characters(group, name, text):
        dataset = group.create_dataset(name, data=np.array([[ord(c)] for c in text], "u2"))
        dataset.attrs["MATLAB_class"] = np.bytes_("char")
        return dataset.ref

    with h5py.File(tmp_path / "r.mat", "w", userblock_size=512) as file:
        file["data"], file["fs"] = np.array([ECG, WAVE]), [[125.0]]
        characters(file, "comment", "A comment that is longer than twenty characters")
        labels = [[characters(file, f"#refs#/{name}", name)] for name in ("II", "ABP")]
        file.create_dataset("labels", data=labels, dtype=h5py.ref_dtype)
        file["labels"].attrs["MATLAB_class"] = np.bytes_("cell")
    with (tmp_path / "r.mat").open("r+b") as raw:
        raw.write(b"MATLAB 7.3 MAT-file")
    recording = open_recording(tmp_path / "r.mat")
    assert_pressure(recording, WAVE)
    assert [channel.role for channel in recording.channels] == ["ecg", "abp"]


def test_plain_hdf5_takes_rate_unit_and_scale_from_attributes(tmp_path):
    with h5py.File(tmp_path / "r.h5", "w") as file:
        file.attrs["sampling_rate"] = 125
        file["bed/ART/1"] = np.round(WAVE / 0.735559 * 100).astype("i2")
        file["bed/ART/1"].attrs.update({"units": "cmH2O", "scale_factor": 0.01})
        file["bed/loop"] = file["bed"]
    assert_pressure(open_recording(tmp_path / "r.h5"), WAVE)


def test_counts_are_scaled_and_a_titled_channel_answers_to_its_stored_name(tmp_path):
    with h5py.File(tmp_path / "r.h5", "w") as file:
        counts = file.create_dataset(
            "channels/channel_0", data=np.round(WAVE * 10 - 50), dtype="i2"
        )
        counts.attrs.update(name="IBP", scale=0.1, offset=5, samples_per_second=125, units="mmHg")
    assert_pressure(open_recording(tmp_path / "r.h5", abp="IBP"), WAVE)
    assert_pressure(open_recording(tmp_path / "r.h5", abp="channels/channel_0"), WAVE)


def test_hdf5_links_to_other_files_are_not_followed(tmp_path):
    with h5py.File(tmp_path / "other.h5", "w") as other:
        other["abp"] = WAVE
    WAVE.tofile(tmp_path / "raw.bin")
    layout = h5py.VirtualLayout((1000,), "f8")
    layout[:] = h5py.VirtualSource(str(tmp_path / "other.h5"), "abp", (1000,))
    with h5py.File(tmp_path / "r.h5", "w") as file:
        file["linked"] = h5py.ExternalLink(str(tmp_path / "other.h5"), "/")
        file["abp"] = h5py.SoftLink("/linked/abp")
        file.create_virtual_dataset("virtual", layout)
        file.create_dataset("raw", (1000,), "f8", external=[(str(tmp_path / "raw.bin"), 0, 8000)])
    with pytest.raises(CoviewerError, match=r"not followed.*linked, raw, virtual"):
        open_recording(tmp_path / "r.h5", fs_hz=125)


def test_a_review_is_not_taken_for_a_recording(tmp_path):
    with h5py.File(tmp_path / "r.h5", "w") as file:
        file.attrs["format"] = "coviewer-review"
    with pytest.raises(CoviewerError, match=r"is a review.*--review"):
        open_recording(tmp_path / "r.h5")


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("is_wide", [False, True])
def test_a_numpy_matrix_reads_in_any_order(tmp_path, order, is_wide):
    matrix = np.c_[TIMES, ECG, WAVE]
    np.save(tmp_path / "r.npy", np.array(matrix.T if is_wide else matrix, order=order))
    recording = open_recording(tmp_path / "r.npy", abp="3")
    assert_pressure(recording, WAVE)
    np.testing.assert_allclose(recording.abp.read(17, 99), WAVE[17:99], atol=0.01)


def test_a_numpy_vector_needs_a_rate(tmp_path):
    np.save(tmp_path / "r.npy", WAVE.astype(">f4"))
    with pytest.raises(ChoiceNeeded, match="--fs") as asked:
        open_recording(tmp_path / "r.npy")
    assert asked.value.option == "fs_hz"
    assert_pressure(open_recording(tmp_path / "r.npy", fs_hz=125), WAVE)


def test_numpy_archives_and_records_name_their_channels(tmp_path):
    np.savez_compressed(tmp_path / "r.npz", abp=WAVE, fs=125)
    assert_pressure(open_recording(tmp_path / "r.npz"), WAVE)
    stamps = np.datetime64("2024-03-01T10:00") + np.arange(1000) * np.timedelta64(8, "ms")
    np.save(tmp_path / "r.npy", np.rec.fromarrays([stamps, WAVE], names="time,abp"))
    recording = open_recording(tmp_path / "r.npy")
    assert_pressure(recording, WAVE)
    assert (recording.start_date, recording.start_time) == (date(2024, 3, 1), time(10))


@pytest.mark.parametrize(("name", "save"), [("r.npy", np.save), ("r.npz", np.savez)])
def test_pickles_are_never_loaded(tmp_path, monkeypatch, name, save):
    save(tmp_path / name, np.array([{"abp": WAVE}] * 30))
    monkeypatch.setattr(pickle, "load", lambda *_, **__: pytest.fail("unpickled"))
    with pytest.raises(CoviewerError, match="pickled objects"):
        open_recording(tmp_path / name, fs_hz=125)
