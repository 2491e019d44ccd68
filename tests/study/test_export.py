"""Exports are read back by other people's libraries."""

from datetime import datetime

import edfio
import numpy as np
import pandas as pd
import pytest
import wfdb

from coviewer import CoviewerError, open_review
from coviewer.progress import Cancelled
from coviewer.recording import open_recording
from coviewer.study.export.options import FORMATS, ExportOptions
from tests.study.records import (
    export_results,
    judge_beats,
    pulses,
    result_of,
    review_of,
    write_record,
)

FS_HZ = 124.945
LONG_NOTE = "## 血圧 é\\n\x14" + "x" * 600


def export(review, format, out, options=None, **more):
    return export_results([result_of(review)], ["Zoë"], format, out, options, **more)


@pytest.fixture
def pressure():
    samples = pulses(fs_hz=FS_HZ)
    samples[10_000:11_500] = np.nan
    return samples


@pytest.fixture
def review(pressure):
    ecg = np.sin(np.arange(2 * len(pressure)) / 9)
    naming = {"ecg": ecg, "ecg_fs_hz": 2 * FS_HZ, "name": "bed 4", "simulated": True}
    review = review_of(pressure, FS_HZ, reviewed=(0, 60), **naming)
    review.add_episode("zeroing", 0, 4.5, LONG_NOTE)
    review.add_episode("occlusion", 110.5, 120, "=1+1")
    judge_beats(review, 30, 32, "uncertain")
    return review


def test_csv_carries_sources_reviewed_spans_and_the_simulated_mark(review, tmp_path):
    export(review, "csv", tmp_path)
    beats, episodes, reviewed = (
        pd.read_csv(tmp_path / "bed_4" / f"{name}.csv")
        for name in ("beats", "episodes", "reviewed")
    )
    by_second = beats.set_index(beats.onset_s.round())[["verdict", "source", "reviewed"]]
    assert by_second.loc[[2, 20, 31, 70]].to_numpy().tolist() == [
        ["bad", "reviewer", 1],
        ["good", "algorithm", 1],
        ["uncertain", "reviewer", 1],
        ["good", "algorithm", 0],
    ]
    assert episodes.note.iloc[-1] == "'=1+1"
    assert reviewed[["start_sample", "end_sample", "reviewer"]].to_numpy().tolist() == [
        [0, 7497, "Zoë"]
    ]
    assert beats.simulated.all()


def test_wfdb_keeps_gaps_awkward_notes_and_labels_at_both_ends(review, pressure, tmp_path):
    export(review, "wfdb", tmp_path)
    name = str(tmp_path / "bed_4")
    record = wfdb.rdrecord(name, smooth_frames=False)
    np.testing.assert_allclose(record.e_p_signal[0], pressure, atol=0.01)
    np.testing.assert_allclose(record.e_p_signal[1][:99], np.sin(np.arange(99) / 9), atol=1e-4)
    assert open_recording(name).simulated
    beats, labels = wfdb.rdann(name, "beats"), wfdb.rdann(name, "labels")
    assert (beats.fs, beats.sample.tolist()) == (FS_HZ, review.beats.onset_sample.tolist())
    assert [symbol == "N" for symbol in beats.symbol] == review.beats.good.tolist()
    marks = list(zip(labels.sample, labels.symbol, labels.aux_note, strict=True))
    assert {(0, "(", "reviewed blind=0"), (7496, ")", "reviewed blind=0")} <= set(marks)
    assert (len(pressure) - 1, ")", "occlusion source=reviewer status=accepted") in marks
    note = next(text for sample, _, text in marks if sample == 0 and text.startswith("zeroing"))
    assert len(note) <= 255
    assert LONG_NOTE[:100] in note.encode().decode("unicode_escape")


@pytest.mark.parametrize("format", ["csv", "wfdb", "edf"])
def test_a_review_with_no_beats_and_no_labels_gives_valid_files(tmp_path, format):
    (path, *_) = export(review_of(np.full(500, np.nan), name="a"), format, tmp_path)
    if format == "wfdb":
        assert len(wfdb.rdann(str(tmp_path / "a"), "labels").sample) == 0
    else:
        assert (
            len(pd.read_csv(path) if format == "csv" else edfio.read_edf(path).annotations[1:]) == 0
        )


def test_edf_keeps_the_rate_the_gaps_and_the_labels_samples(review, pressure, tmp_path):
    (path,) = export(review, "edf", tmp_path / "a.edf")
    edf, present = edfio.read_edf(path), np.isfinite(pressure)
    abp = edf.get_signal("ABP")
    assert edf.is_continuous
    assert abs(abp.sampling_frequency / FS_HZ - 1) * len(pressure) < 0.01
    np.testing.assert_allclose(abp.data[: len(pressure)][present], pressure[present], atol=0.01)
    spans = {
        (each.text[:60], round(each.onset * FS_HZ), round((each.onset + each.duration) * FS_HZ))
        for each in edf.annotations
    }
    assert spans >= {
        ("missing", 10_000, 11_500),
        ("reviewed blind=0", 0, 7497),
        ("simulated", 0, len(pressure)),
        ("occlusion source=reviewer status=accepted note==1+1", 13_806, len(pressure)),
    }
    assert edf.get_signal("Quality").data[[300, 2500, 3900, 10_500]].tolist() == [2, 1, 3, 0]
    np.testing.assert_allclose(open_recording(path).abp.read(0, len(pressure)), pressure, atol=0.01)


@pytest.mark.parametrize("format", FORMATS)
def test_dates_and_names_can_be_left_out(tmp_path, format):
    name, start = "p000020-2031-04-28-17-47", datetime(2031, 4, 28, 17, 47)
    review = open_review(write_record(tmp_path, name, base_datetime=start))
    review.add_episode("zeroing", 3, 5, "Smith, 2031-04-28")

    def text(out, options):
        paths = export_results([result_of(review)], ["Smith"], format, tmp_path / out, options)
        return b"".join(path.name.encode() + path.read_bytes() for path in paths)

    telltales = [b"Smith", b"2031-", b"-2031", b"/2031", b"17:47", b"17.47.", b"28.04.31"]
    assert b"Smith" in text("named", ExportOptions())
    anonymous = text("anonymous", ExportOptions(with_dates=False, with_names=False))
    assert [each for each in telltales if each in anonymous] == []


@pytest.mark.parametrize("format", FORMATS)
def test_progress_rises_to_one_and_a_cancelled_export_leaves_nothing(review, tmp_path, format):
    def cancel(share):
        if share > 0.4:
            raise Cancelled

    with pytest.raises(Cancelled):
        export(review, format, tmp_path / "out", progress=cancel)
    assert list(tmp_path.iterdir()) == []
    shares = []
    for _again in range(2):
        shares.clear()
        export(review, format, tmp_path / "out", progress=shares.append)
    assert (shares, shares[-1]) == (sorted(shares), 1)


@pytest.mark.parametrize(
    ("format", "out"), [("wfdb", "."), ("csv", "co.csv"), ("dataset", "mine.h5"), ("edf", "b.edf")]
)
def test_an_export_never_replaces_a_recording_a_review_or_a_table(tmp_path, format, out):
    with open_review(write_record(tmp_path, "a"), tmp_path / "mine.h5") as review:
        review.mark_reviewed(0, 9)
    (tmp_path / "co.csv").write_text("time_s,co_l_min\n")
    (tmp_path / "b.edf").write_text("0       ")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(CoviewerError, match="left as it is"):
        export(review, format, tmp_path / out)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_two_reviews_of_one_record_and_namesakes_get_their_own_files(tmp_path):
    records = [write_record(tmp_path / place, "a") for place in "xxy"]
    results = [result_of(open_review(record)) for record in records]
    paths = export_results(results, ["A", "../B", "A"], "edf", tmp_path / "out")
    assert sorted(path.name for path in paths) == ["a-x-A.edf", "a-x-___B.edf", "a-y.edf"]
